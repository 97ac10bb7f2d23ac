import { commandSchema, defineStep } from 'millwright/sdk';
import { countingOptions, runCounting } from './run_counting.ts';

/** Runs `make test` and counts its warnings. */
export const Test = defineStep({
  type: 'Test',
  options: countingOptions.extend({ command: commandSchema.prefault(['make', 'test']) }),
  defaults: { name: 'test', warnOnFailure: true },
  describe: () => 'testing',
  run: (step) => runCounting(step, 'test'),
});
