import {
  Clock,
  defineService,
  type Horizon,
  Host,
  messageOf,
  Store,
  sleep,
  z,
} from 'millwright/sdk';

const DAY = 86_400;

const limits = (counted: string, fewest: number) =>
  z
    .strictObject({
      maxAge: z
        .number()
        .min(3600, `is in seconds, and at least 3600. A day is ${DAY}.`)
        .optional()
        .describe('Seconds after which they go.'),
      maxCount: z.int().min(fewest).optional().describe(`How many of the newest ${counted} stay.`),
    })
    .refine((it) => (it.maxAge ?? it.maxCount) !== undefined, 'needs maxAge or maxCount')
    .optional();

const policy = z.strictObject({
  logs: limits("of each builder's builds", 0),
  builds: limits("of each builder's builds", 1),
  changes: limits('changes', 1),
  interval: z.number().min(1).default(3600).describe('Seconds from one pruning to the next.'),
});

export const retention = defineService({
  provides: 'retention',
  needs: { store: Store, clock: Clock, host: Host },
  settings: { retention: policy.optional().describe('How much history to keep. By default, all.') },
  create(self, { store, clock, host }) {
    let ending = new AbortController();
    let turns = Promise.resolve();

    async function prune(
      { logs, builds, changes }: z.output<typeof policy>,
      signal: AbortSignal,
    ): Promise<void> {
      const horizonOf = (given: typeof logs): Horizon | undefined =>
        given && { before: given.maxAge && clock.now() - given.maxAge, keep: given.maxCount };
      const horizons = {
        logs: horizonOf(logs),
        builds: horizonOf(builds),
        changes: horizonOf(changes),
      };
      const pruned = await store.prune(horizons, signal);
      if (pruned.logs + pruned.builds + pruned.changes === 0) return;
      self.log.info(
        `dropped builds: ${pruned.builds}, changes: ${pruned.changes}, logs of further builds: ${pruned.logs}`,
      );
    }

    async function keepPruning(given: z.output<typeof policy>, signal: AbortSignal): Promise<void> {
      while (!signal.aborted) {
        try {
          await prune(given, signal);
          self.setProblem();
        } catch (error) {
          if (!signal.aborted) self.setProblem(`could not drop old history: ${messageOf(error)}`);
        }
        await sleep(clock, given.interval, signal).catch(() => {});
      }
    }

    // Only a configuration that has come into force may delete anything, so it waits for that.
    function begin(): void {
      ending.abort();
      ending = new AbortController();
      const [given, { signal }] = [self.options.retention, ending];
      if (given !== undefined) turns = turns.then(() => keepPruning(given, signal));
    }

    return {
      start: () => host.onSettled(begin, self.signal),
      reconfigService: () => ending.abort(),
      stop() {
        ending.abort();
        return turns;
      },
    };
  },
});
