export * from './client_flags.ts';
export * from './connect_to_master.ts';
export * from './delaying_shutdown.ts';
export * from './master_client.ts';
export * from './master_log_file.ts';
export * from './patiently.ts';
export * from './property_argument.ts';
export * from './table.ts';
