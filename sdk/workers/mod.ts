export * from './agent.ts';
export * from './commands.ts';
export * from './connection.ts';
export * from './hub.ts';
export * from './paths_on.ts';
export * from './workers.ts';
