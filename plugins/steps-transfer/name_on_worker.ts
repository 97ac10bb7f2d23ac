import { posix, win32 } from 'node:path';
import type { Step } from 'millwright/sdk';

/** The last part of a path on the step's worker. */
export function nameOnWorker(step: Step, path: string): string {
  return (step.worker.platform === 'win32' ? win32 : posix).basename(path);
}
