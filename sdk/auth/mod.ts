export * from './auth_provider.ts';
