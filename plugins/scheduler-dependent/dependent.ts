import {
  type Change,
  commonSchedulerOptions,
  defineScheduler,
  type Reader,
  reference,
  SUCCESS,
  sourceStampsOf,
  WARNINGS,
  z,
} from 'millwright/sdk';

/** Builds the source stamps of each buildset of another scheduler that passes. */
export const Dependent = defineScheduler({
  type: 'Dependent',
  options: z.object({
    upstream: reference('schedulers', 'scheduler').describe(
      'The scheduler whose buildsets must pass first.',
    ),
    codebases: commonSchedulerOptions.shape.codebases
      .unwrap()
      .optional()
      .describe('Built too, where the upstream buildset lacks them.'),
  }),
  checkConfig({ name, upstream }, report) {
    if (upstream === name) report(['upstream'], 'must name another scheduler, not this one');
  },
  create: (scheduler) => ({
    async onBuildsets(buildsets, turn) {
      const { upstream, codebases = {} } = scheduler.options;
      for (const { id, scheduler: maker, result, untrusted } of buildsets) {
        if (maker !== upstream || (result !== SUCCESS && result !== WARNINGS)) continue;
        const built = await sourceStampsOf(turn.store, id);
        const further = Object.entries(codebases)
          .filter(([codebase]) => !built.some((stamp) => stamp.codebase === codebase))
          .map(([codebase, defaults]) => ({ codebase, ...defaults }));
        const changes = await changesCoveredBy(turn.store, id);
        await turn.build({ sourceStamps: [...built, ...further], changes, untrusted });
      }
    },
  }),
});

/** Going by its builds takes in the changes of requests that were collapsed into its own. */
function changesCoveredBy(store: Reader, buildsetId: number): Promise<Change[]> {
  const builds = { from: 'builds', select: 'id', where: { buildsetId } } as const;
  return store.find('changes', {
    where: {
      id: { in: { from: 'buildChanges', select: 'changeId', where: { buildId: { in: builds } } } },
    },
  });
}
