export * from './builders.ts';
export * from './locks.ts';
export * from './queue.ts';
export * from './runner.ts';
export * from './site.ts';
export * from './wait_reason.ts';
