import { backOff, type Clock, sleep } from '../plugin/mod.ts';
import { StoreUnavailable } from './store.ts';

/**
 * Tries again for as long as the database is unavailable, or until the signal aborts.
 *
 * @example
 * await whenAvailable(clock, self.signal, () => store.write((tx) => tx.setState('lab', 'up', 1)));
 */
export async function whenAvailable<Value>(
  clock: Clock,
  signal: AbortSignal,
  attempt: () => Promise<Value>,
): Promise<Value> {
  for (let failures = 1; ; failures++) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof StoreUnavailable)) throw error;
      await sleep(clock, backOff(failures, { first: 0.25, longest: 5 }), signal);
    }
  }
}
