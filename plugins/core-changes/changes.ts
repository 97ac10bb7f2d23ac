import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  type Activity,
  ChangeSourceKind,
  Changes,
  Clock,
  Cluster,
  callback,
  component,
  defineService,
  keepWhile,
  type NewChange,
  Site,
  Store,
  withDeadline,
  z,
} from 'millwright/sdk';
import { activate } from './activate.ts';
import { type CodebaseGenerator, type Completion, completeChange } from './complete_change.ts';
import type { Revlink } from './revlink_match.ts';

/** How many changes are prepared before the rest of the master gets a turn. */
const CHANGES_PER_TURN = 200;
/** Seconds to wait for a poll on another master. */
const LONGEST_POLL = 1200;

export const changes = defineService({
  provides: Changes,
  needs: { store: Store, clock: Clock, site: Site, cluster: Cluster },
  settings: {
    changeSources: z.array(component(ChangeSourceKind)).default([]),
    codebaseGenerator: callback<CodebaseGenerator>()
      .optional()
      .describe('Names the codebase of a change that came without one.'),
    revlink: callback<Revlink>()
      .optional()
      .describe("The address of a revision's page, given the revision and the repository."),
  },
  create(self, { store, clock, site, cluster }) {
    const pollers = new Map<string, Activity>();
    const active = new Map<string, Activity>();
    const pollHere = async (name: string): Promise<void> => active.get(name)?.pollNow?.();

    async function pollElsewhere(name: string): Promise<void> {
      if (cluster.others.size === 0) return;
      const [source] = await store.find('changeSources', { where: { name } });
      if (source?.masterId) await cluster.ask(source.masterId, 'poll', name, LONGEST_POLL);
    }

    const api: Changes = {
      async add(incoming, also) {
        const warnings = new Set<string>();
        const completion: Completion = {
          ...self.options,
          call: (what, run) => withDeadline(clock, site.callbackTimeout, what, run),
          warn: (message) => warnings.add(message),
        };
        const complete: NewChange[] = [];
        for (const change of incoming) {
          complete.push(await completeChange(change, completion));
          if (complete.length % CHANGES_PER_TURN === 0) await nextTurn();
        }
        for (const message of warnings) self.log.warn(message);
        const ids = await store.write(async (tx) => {
          const added = complete.length > 0 ? await tx.addChanges(complete) : [];
          await also?.(tx, added);
          return added;
        });
        if (ids.length === 1) self.log.info(`stored change ${ids[0]}`);
        if (ids.length > 1) self.log.info(`stored changes ${ids[0]} to ${ids.at(-1)}`);
        return ids;
      },
      pollerNames: () => [...pollers.keys()],
      pollNow: (name) => (active.has(name) ? pollHere(name) : pollElsewhere(name).catch(() => {})),
      register(source, activity) {
        if (activity.pollNow) keepWhile(source.signal, pollers, source.name, activity);
        return activate(source, activity, { store, clock, cluster, active });
      },
    };
    cluster.answer('poll', (name) => pollHere(String(name)).then(() => null), self.signal);
    return { api };
  },
});
