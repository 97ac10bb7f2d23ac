import { branchHooks, branchOptions, defineScheduler, z } from 'millwright/sdk';

/** Builds changes, with one timer for all that it takes. */
export const SingleBranchScheduler = defineScheduler({
  type: 'SingleBranchScheduler',
  options: branchOptions.extend({
    branch: z.string().nullish().describe('Short for `changeFilter.branch`.'),
  }),
  checkConfig({ branch, changeFilter }, report) {
    if (branch === undefined && changeFilter === undefined) {
      report(['branch'], 'is required, unless there is a changeFilter');
    }
  },
  create: (scheduler) =>
    branchHooks(scheduler, {
      accepts(change) {
        const { branch } = scheduler.options;
        return branch === undefined || change.branch === branch;
      },
    }),
});
