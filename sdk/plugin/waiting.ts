import type { Clock } from './clock.ts';
import { UserError } from './errors.ts';

/**
 * Calls back when a signal aborts, or at once if it has. Returns a function that unsubscribes.
 *
 * @example
 * onAbort(self.signal, () => socket.close());
 */
export function onAbort(signal: AbortSignal, act: () => void): () => void {
  if (signal.aborted) act();
  else signal.addEventListener('abort', act, { once: true });
  return () => signal.removeEventListener('abort', act);
}

/** Waits for a promise, but rejects with the signal's reason as soon as that aborts. */
export function abortable<Value>(promise: Promise<Value>, signal: AbortSignal): Promise<Value> {
  return new Promise((resolve, reject) => {
    const unsubscribe = onAbort(signal, () => reject(signal.reason));
    promise.then(resolve, reject).finally(unsubscribe);
  });
}

/**
 * Waits for some seconds, or rejects with the signal's reason.
 *
 * @example
 * await sleep(clock, 60, self.signal);
 */
export async function sleep(clock: Clock, seconds: number, signal: AbortSignal): Promise<void> {
  const elapsed = deferred<void>();
  const cancel = clock.after(seconds, elapsed.resolve);
  await abortable(elapsed.promise, signal).finally(cancel);
}

/**
 * Runs code that may hang, and rejects with a `UserError` that names it if it takes too long.
 *
 * @example
 * await withDeadline(clock, 30, 'fileIsImportant', () => fileIsImportant(change));
 */
export async function withDeadline<Value>(
  clock: Clock,
  seconds: number,
  what: string,
  run: () => Value | Promise<Value>,
): Promise<Value> {
  const result = run();
  if (!isThenable(result)) return result;
  return new Promise((resolve, reject) => {
    const cancel = clock.after(seconds, () => {
      reject(new UserError(`${what} did not finish within ${seconds} s`));
    });
    Promise.resolve(result).then(resolve, reject).finally(cancel);
  });
}

function isThenable<Value>(value: Value | Promise<Value>): value is Promise<Value> {
  return typeof value === 'object' && value !== null && 'then' in value;
}

/** A promise with its two ends. */
export interface Deferred<Value> {
  readonly promise: Promise<Value>;
  resolve(value: Value): void;
  reject(reason: unknown): void;
}

/** Makes a promise that is settled from outside. Node 20 has no `Promise.withResolvers`. */
export function deferred<Value>(): Deferred<Value> {
  let ends!: Omit<Deferred<Value>, 'promise'>;
  const promise = new Promise<Value>((resolve, reject) => {
    ends = { resolve, reject };
  });
  return { promise, ...ends };
}

/**
 * The delay before another try: `first` seconds after one failure, then twice as long each time.
 *
 * @example
 * backOff(3, { first: 1, longest: 60 }); // 4
 */
export function backOff(failures: number, limits: { first: number; longest: number }): number {
  return Math.min(limits.longest, limits.first * 2 ** Math.max(0, failures - 1));
}
