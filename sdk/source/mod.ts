export * from './checkout.ts';
export * from './define_source_step.ts';
export * from './options.ts';
export { branchUrl, type RepoUrl, repoUrlSchema } from './repository_url.ts';
export * from './set_by_codebase.ts';
