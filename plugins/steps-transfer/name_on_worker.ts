import { pathsOn, type Step } from 'millwright/sdk';

/** The last part of a path on the step's worker. */
export function nameOnWorker(step: Step, path: string): string {
  return pathsOn(step.worker).basename(path);
}
