import { commandSchema, defineStep } from 'millwright/sdk';
import { countingOptions, runCounting } from './run_counting.ts';

/** Runs `make all` and counts its warnings. A failure halts the build. */
export const Compile = defineStep({
  type: 'Compile',
  options: countingOptions.extend({ command: commandSchema.prefault(['make', 'all']) }),
  defaults: { name: 'compile', haltOnFailure: true },
  describe: () => 'compiling',
  run: (step) => runCounting(step, 'compile'),
});
