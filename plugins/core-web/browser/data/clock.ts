import { Shared, useShared } from './shared.ts';

let skew = 0;
const ticks = new Shared(0);
setInterval(() => document.hidden || ticks.set(ticks.value + 1), 1000);

/** Takes the master's time from a `Date` header, so that a wrong clock here falsifies no duration. */
export function setMasterTime(header: string | null): void {
  // The header is rounded down to a second, and has been under way for a while.
  const difference = (Date.parse(header ?? '') + 500 - Date.now()) / 1000;
  if (Math.abs(difference - skew) > 3) skew = difference;
}

/** The master's time, in seconds. */
export const now = (): number => Date.now() / 1000 + skew;

/** The master's time, with a redraw each second. */
export function useNow(): number {
  useShared(ticks);
  return now();
}
