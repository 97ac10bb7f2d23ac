export * from './cached_bundle.ts';
