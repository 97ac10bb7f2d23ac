import { setImmediate as nextTurn } from 'node:timers/promises';

const SLICE_MS = 5;

/**
 * A call through Node's thread pool costs many times what the system takes for a small file, so work
 * on a tree calls the system directly. Awaiting the returned function between two files lets
 * heartbeats and other commands through every few milliseconds, and throws once the signal aborts.
 */
export function pace(signal: AbortSignal): () => Promise<void> {
  let since = performance.now();
  return async () => {
    if (performance.now() - since < SLICE_MS) return;
    await nextTurn();
    signal.throwIfAborted();
    since = performance.now();
  };
}
