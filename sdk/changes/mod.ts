export * from './changes.ts';
export * from './credentials.ts';
export * from './define_change_source.ts';
export * from './define_poller.ts';
export * from './incoming_change.ts';
export * from './repository_url.ts';
export * from './split_file.ts';
