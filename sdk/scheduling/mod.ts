export * from './change_filter.ts';
export * from './define_scheduler.ts';
export * from './options.ts';
export * from './scheduler.ts';
export * from './schedulers.ts';
export * from './turn.ts';
