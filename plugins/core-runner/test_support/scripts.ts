import { callback, defineStep, Queue, type Step, type StepOutcome, z } from 'millwright/sdk';
import { type Answer, ScriptedWorker, startMaster } from 'millwright/sdk/testing';

/** A step that does what the test says. */
export const Do = defineStep({
  type: 'Do',
  options: z.object({
    run: callback<(step: Step) => unknown>().optional(),
    value: z.json().optional(),
  }),
  run: async (step) => (await step.options.run?.(step)) as StepOutcome | undefined,
});

/** A master with one builder, `test`, on one scripted worker. */
export function masterWith(
  steps: unknown[],
  { answer, builder, worker, clock, ...config }: { answer?: Answer; [more: string]: unknown } = {},
) {
  return startMaster(
    {
      workers: [ScriptedWorker({ name: 'lab1', answer, ...(worker as object) })],
      builders: [{ name: 'test', workerNames: ['lab1'], steps, ...(builder as object) }],
      ...config,
    },
    { only: [Queue], ...(clock ? { clock: clock as never } : {}) },
  );
}
