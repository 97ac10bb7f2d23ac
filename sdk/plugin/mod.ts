/** The part of the SDK that the kernel shares. What is added here to `public.ts` is no plugin's to use. */
export { addProblems } from './check.ts';
export { withCheckScope } from './check_scope.ts';
export { definitionFor } from './configured.ts';
export * from './public.ts';
