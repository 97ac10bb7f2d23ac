export * from './addresses.ts';
export * from './http.ts';
