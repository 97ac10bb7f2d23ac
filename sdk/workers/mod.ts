export * from './agent.ts';
export * from './commands.ts';
export * from './connection.ts';
export * from './workers.ts';
