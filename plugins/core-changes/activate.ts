import {
  type Activity,
  backOff,
  type Changes,
  type Clock,
  type Cluster,
  detailsOf,
  keepWhile,
  type Self,
  type Store,
  sleep,
} from 'millwright/sdk';

const RETRY = { first: 1, longest: 60 };

interface Surroundings {
  readonly store: Store;
  readonly clock: Clock;
  readonly cluster: Cluster;
  /** The sources that are active on this master, by name. */
  readonly active: Map<string, Activity>;
}

/** Makes a change source active on one master. Nothing else decides where a source runs. */
export async function activate(
  source: Self<unknown>,
  activity: Activity,
  { store, clock, cluster, active }: Surroundings,
): ReturnType<Changes['register']> {
  const record = (masterId: number | null): Promise<unknown> =>
    store.write((tx) => tx.saveChangeSource(source.name, { masterId }));
  let recorded: Promise<unknown> | undefined;
  let isActive = false;
  let isReady = false;
  let running: Promise<void> | undefined;
  let ending: Promise<void> | undefined;

  function run(): void {
    if (isActive && isReady) running ??= keepRunning(source, activity, clock);
  }

  async function begin(signal: AbortSignal): Promise<void> {
    keepWhile(signal, active, source.name, activity);
    recorded = record(store.masterId);
    await recorded;
    isActive = true;
    run();
  }

  function ended(): Promise<void> {
    ending ??= Promise.allSettled([recorded, running]).then(async () => {
      if (recorded !== undefined) await record(null);
    });
    return ending;
  }

  await cluster.offer(`change source:${source.name}`, { begin, ended }, source.signal);
  return {
    ready() {
      isReady = true;
      run();
    },
    stop: ended,
  };
}

async function keepRunning(source: Self<unknown>, activity: Activity, clock: Clock): Promise<void> {
  const { signal } = source;
  let failures = 0;
  while (!signal.aborted) {
    const began = clock.now();
    try {
      return await activity.run?.(signal);
    } catch (error) {
      if (signal.aborted) return;
      source.setProblem(detailsOf(error));
    }
    // After a long good run, a failure is a new one.
    failures = clock.now() - began > RETRY.longest ? 1 : failures + 1;
    await sleep(clock, backOff(failures, RETRY), signal).catch(() => {});
  }
}
