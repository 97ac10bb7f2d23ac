import {
  Builders,
  type Buildset,
  type ComponentSpec,
  changesOfBuildset,
  type JsonObject,
  type NewChange,
  Schedulers,
  type SourceStamp,
  sourceStampsOf,
  valuesOf,
} from '../mod.ts';
import { FakeClock } from './fake_clock.ts';
import { ScriptedWorker } from './scripted_worker.ts';
import { startMaster, type TestConfig, type TestMaster } from './start_master.ts';

/** A buildset, with all that a scheduler decided about it. */
export interface BuildsetReport extends Buildset {
  readonly builderNames: readonly string[];
  readonly priority: number | undefined;
  /** The revisions of its changes, oldest first. */
  readonly revisions: readonly (string | null)[];
  readonly sourceStamps: readonly SourceStamp[];
  /** Its properties, without their sources. */
  readonly values: JsonObject;
}

/** A master that schedules and never builds. Each method waits until the schedulers have acted. */
export interface SchedulerScene {
  readonly master: TestMaster;
  readonly clock: FakeClock;
  /** Stores changes together. A text is a revision; the branch is `main` unless given. */
  push(...changes: readonly (string | Partial<NewChange>)[]): Promise<void>;
  advance(seconds: number): Promise<void>;
  reconfigure(schedulers: readonly ComponentSpec[]): Promise<void>;
  /** Stops the master, lets some seconds pass, and starts it again. */
  restart(downtime?: number): Promise<void>;
  setEnabled(schedulerName: string, enabled: boolean): Promise<void>;
  buildsets(): Promise<BuildsetReport[]>;
  /** For each buildset, the revisions of its changes. */
  built(): Promise<(readonly (string | null)[])[]>;
}

/**
 * Runs schedulers on a fake clock, with the builders `test` and `docs`.
 *
 * @example
 * const scene = await startSchedulers([EveryChange({ name: 'all', builderNames: ['test'] })]);
 * await scene.push('r1', 'r2');
 * expect(await scene.built()).toEqual([['r1'], ['r2']]);
 */
export async function startSchedulers(
  schedulers: readonly ComponentSpec[],
  { clock = new FakeClock(), config }: { clock?: FakeClock; config?: TestConfig } = {},
): Promise<SchedulerScene> {
  const configWith = (schedulers: readonly ComponentSpec[]): TestConfig => ({
    workers: [ScriptedWorker({ name: 'idle' })],
    builders: ['test', 'docs'].map((name) => ({ name, workerNames: ['idle'], steps: [] })),
    ...config,
    schedulers,
  });
  const master = await startMaster(configWith(schedulers), { clock, only: [Schedulers] });
  const caughtUp = async () => (await master.get(Schedulers)).caughtUp();
  await caughtUp();

  async function reportOf(buildset: Buildset): Promise<BuildsetReport> {
    const { store } = master;
    const builders = await master.get(Builders);
    const requests = await store.find('requests', { where: { buildsetId: buildset.id } });
    return {
      ...buildset,
      builderNames: requests.flatMap(({ builderId }) => builders.get(builderId)?.name ?? []),
      priority: requests[0]?.priority,
      revisions: (await changesOfBuildset(store, buildset.id)).map((it) => it.revision),
      sourceStamps: await sourceStampsOf(store, buildset.id),
      values: valuesOf(buildset.properties),
    };
  }

  const buildsets = async () => Promise.all((await master.store.find('buildsets')).map(reportOf));
  return {
    master,
    clock,
    buildsets,
    built: async () => (await buildsets()).map((it) => it.revisions),
    async push(...changes) {
      const whole = changes.map((it) => ({
        author: 'dev@example.org',
        branch: 'main',
        ...(typeof it === 'string' ? { revision: it } : it),
      }));
      await master.store.write((tx) => tx.addChanges(whole));
      await caughtUp();
    },
    async advance(seconds) {
      await clock.advance(seconds);
      await caughtUp();
    },
    async reconfigure(schedulers) {
      await master.reconfigure(configWith(schedulers));
      await caughtUp();
    },
    async restart(downtime = 0) {
      await master.stop();
      await clock.advance(downtime);
      await master.restart();
      await caughtUp();
    },
    async setEnabled(schedulerName, enabled) {
      const scheduler = (await master.get(Schedulers)).get(schedulerName);
      if (scheduler === undefined) throw new Error(`no scheduler is named "${schedulerName}"`);
      await scheduler.setEnabled(enabled);
      await caughtUp();
    },
  };
}
