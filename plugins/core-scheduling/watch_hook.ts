import { type SchedulerEntry, withDeadline } from 'millwright/sdk';
import type { SchedulingNeeds } from './scheduling_needs.ts';

/** A hook may ask for many builds, each with callbacks that may take `callbackTimeout`. */
const CALLBACKS_IN_A_HOOK = 20;

/** Calls a hook. One that is slow shows as the scheduler's problem, and one that hangs is given up. */
export async function watchHook(
  name: string,
  call: () => void | Promise<void>,
  { self }: SchedulerEntry,
  { clock, site: { callbackTimeout } }: SchedulingNeeds,
): Promise<void> {
  let isSlow = false;
  // One callback that runs out of time is reported as such, and is not the hook's fault.
  const patience = 2 * callbackTimeout;
  const cancel = clock.after(patience, () => {
    isSlow = true;
    self.setProblem(`${name} has been running for over ${patience} s`);
  });
  await withDeadline(clock, CALLBACKS_IN_A_HOOK * callbackTimeout, name, call).finally(cancel);
  if (isSlow) self.setProblem();
}
