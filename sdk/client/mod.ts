export * from './master_client.ts';
export * from './master_flag.ts';
