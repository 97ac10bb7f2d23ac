import { type Step, type StepOutcome, success, type WorkerFiles, type z } from 'millwright/sdk';
import { nameOnWorker } from './name_on_worker.ts';
import type { downloadOptions } from './options.ts';
import { SizeLimit } from './size_limit.ts';

/** Writes the step's `workerDest`. A stream must keep to `maxSize` by itself. */
export async function send(
  step: Step<z.output<typeof downloadOptions>>,
  content: Parameters<WorkerFiles['download']>[1],
): Promise<StepOutcome> {
  const { workerDest, maxSize, mode } = step.options;
  if (typeof content !== 'function') {
    new SizeLimit('the content', maxSize).check(Buffer.byteLength(content));
  }
  await step.files.download({ path: step.path(workerDest), mode: mode ?? undefined }, content);
  return success(`downloaded ${nameOnWorker(step, workerDest)}`);
}
