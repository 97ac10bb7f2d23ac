import {
  type Activity,
  backOff,
  type Changes,
  type Clock,
  detailsOf,
  type Self,
  type Store,
  sleep,
} from 'millwright/sdk';

const RETRY = { first: 1, longest: 60 };

/** Makes a change source active on this master. Nothing else decides where a source runs. */
export async function activate(
  source: Self<unknown>,
  activity: Activity,
  { store, clock }: { readonly store: Store; readonly clock: Clock },
): ReturnType<Changes['register']> {
  const record = (masterId: number | null): Promise<unknown> =>
    store.write((tx) => tx.saveChangeSource(source.name, { masterId }));
  await record(store.masterId);
  let running: Promise<void> | undefined;
  return {
    ready() {
      running ??= keepRunning(source, activity, clock);
    },
    async stop() {
      await running;
      await record(null);
    },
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
