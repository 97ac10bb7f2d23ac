export * from './define_forge_hook.ts';
export * from './define_hook.ts';
export * from './delivery.ts';
export * from './forge_push.ts';
export * from './posted_change.ts';
