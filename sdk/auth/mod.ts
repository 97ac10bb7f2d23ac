export * from './audit.ts';
export * from './auth_provider.ts';
