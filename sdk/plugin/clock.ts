import { token } from './token.ts';

/** Time, in seconds. Tests put a fake one in its place. */
export interface Clock {
  /** Seconds since 1970, with a fraction. */
  now(): number;
  /** Calls back once after a delay of any length. Returns a function that cancels it. */
  after(seconds: number, act: () => void): () => void;
}

/** The clock. The kernel provides it. */
export const Clock = token<Clock>('clock');

/** `setTimeout` fires at once when it is given more than this, about 25 days. */
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

/** The machine's own clock. */
export const systemClock: Clock = {
  now: () => Date.now() / 1000,
  after(seconds, act) {
    let timer: NodeJS.Timeout;
    const wait = (ms: number): void => {
      const rest = ms - LONGEST_TIMEOUT_MS;
      timer =
        rest > 0 ? setTimeout(wait, LONGEST_TIMEOUT_MS, rest) : setTimeout(act, Math.max(0, ms));
    };
    wait(seconds * 1000);
    return () => clearTimeout(timer);
  },
};
