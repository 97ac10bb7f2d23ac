export * from './history.ts';
export * from './query.ts';
export * from './reader.ts';
export * from './related.ts';
export * from './store.ts';
export * from './transaction.ts';
export * from './upkeep.ts';
