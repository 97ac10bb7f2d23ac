import { setTimeout as pause } from 'node:timers/promises';
import type { MasterClient } from './master_client.ts';

/**
 * Runs something that polls for the end of a build. If that is the last build before a clean
 * shutdown, the master stays up to 10 s longer, so that the result can be read.
 *
 * @example
 * const passed = await delayingShutdown(client, () => pollUntilComplete(client, requestId));
 */
export async function delayingShutdown<Value>(
  client: MasterClient,
  work: () => Promise<Value>,
): Promise<Value> {
  const done = new AbortController();
  const { signal } = done;
  // Whatever is wrong with the master, the work meets it too, and says so.
  const open = () => client.fetch('sse/hold', { signal }).catch(() => undefined);

  async function keepOpen(first: Response | undefined): Promise<void> {
    for (let hold = first; !signal.aborted; hold = await open()) {
      const soonest = pause(500, undefined, { signal }).catch(() => {});
      await hold?.arrayBuffer().catch(() => {});
      await soonest;
    }
  }

  const holding = keepOpen(await open());
  try {
    return await work();
  } finally {
    done.abort();
    await holding;
  }
}
