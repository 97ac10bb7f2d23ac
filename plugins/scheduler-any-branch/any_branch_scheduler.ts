import { branchHooks, branchOptions, defineScheduler, z } from 'millwright/sdk';

/** Builds changes, with a timer for each branch of each repository, project and codebase. */
export const AnyBranchScheduler = defineScheduler({
  type: 'AnyBranchScheduler',
  options: branchOptions.extend({
    branches: z
      .array(z.string().nullable())
      .optional()
      .describe('Short for `changeFilter.branch`.'),
  }),
  create: (scheduler) =>
    branchHooks(scheduler, {
      accepts: ({ branch }) => scheduler.options.branches?.includes(branch) ?? true,
      groupOf: ({ codebase, project, repository, branch }) => [
        codebase,
        project,
        repository,
        branch,
      ],
    }),
});
