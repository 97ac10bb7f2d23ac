import { type ComponentSpec, z } from 'millwright/sdk';
import { defineList, type ListInput, listOf, listOptions, type WithSource } from './define_list.ts';

const words = z.union([z.string().min(1), z.array(z.string().min(1))]);

const schema = listOptions.extend({
  tests: words.optional().describe('What trial runs.'),
  useTestCaseNames: z.boolean().optional().describe('Run the tests that the changed files name.'),
  testpath: z.string().min(1).nullish().describe('Put first on PYTHONPATH; `.` by default.'),
  buildPython: words.optional().describe('Runs `setup.py`; `python` by default.'),
  trialPython: words.optional().describe('Runs trial, which is then a path.'),
  trial: z.string().min(1).optional(),
  randomly: z.boolean().optional(),
  recurse: z.boolean().optional(),
});

/** The steps for a Python package with a `setup.py`, whose tests Twisted's trial runs. */
export function trialSteps(options: ListInput<typeof schema> & WithSource): ComponentSpec[] {
  const { buildPython = 'python', testpath = '.', tests, trial, randomly, recurse } = options;
  const { trialPython: python, useTestCaseNames: testChanges } = options;
  const given = Object.entries({ testpath, tests, testChanges, python, trial, randomly, recurse });
  return listOf(schema, options, [
    { type: 'Compile', command: [buildPython, './setup.py', 'build'] },
    { type: 'Trial', ...Object.fromEntries(given.filter(([, value]) => value !== undefined)) },
  ]);
}

/** Adds the steps of `trialSteps` to its build. The name `Trial` is that of the step that runs trial. */
export const TrialProject = defineList('TrialProject', schema, trialSteps, (options, report) => {
  if (options.tests?.length || options.useTestCaseNames) return;
  report(['tests'], 'is required, unless useTestCaseNames is set');
});
