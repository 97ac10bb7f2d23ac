import { setTimeout as pause } from 'node:timers/promises';

/**
 * Asks until the answer is truthy. By default it waits a fiftieth of the time so far between two
 * askings, and at least 2 ms: so the error is the same 2% for a slow master and a fast one, and the
 * asking weighs little on either.
 */
export async function until<Value>(
  ask: () => Promise<Value>,
  interval?: number,
): Promise<NonNullable<Value>> {
  const start = performance.now();
  for (;;) {
    const answer = await ask();
    if (answer) return answer;
    await pause(
      interval === undefined ? Math.max(2, (performance.now() - start) / 50) : interval * 1000,
    );
  }
}
