import { defineStep } from 'millwright/sdk';
import { countingOptions, runCounting } from './run_counting.ts';

/** Runs any command and counts its warnings. */
export const WarningCountingShellCommand = defineStep({
  type: 'WarningCountingShellCommand',
  options: countingOptions,
  defaults: { name: 'shell' },
  run: (step) => runCounting(step),
});
