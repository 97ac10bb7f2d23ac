export * from './commit_status.ts';
export * from './cut_text.ts';
export * from './define_reporter.ts';
export * from './markup.ts';
export * from './message.ts';
export * from './reports.ts';
export * from './selection.ts';
export * from './sender.ts';
