import { type ComponentSpec, commandSchema, z } from 'millwright/sdk';
import { defineList, type ListInput, listOf, listOptions, type WithSource } from './define_list.ts';

const schema = listOptions.extend({
  python: z.string().min(1).optional().describe('The interpreter; `python` by default.'),
  test: commandSchema.nullish().describe('A command that runs the tests; none by default.'),
});

/** The steps for a Python package with a `setup.py`. */
export function distutilsSteps(
  options: ListInput<typeof schema> & WithSource = {},
): ComponentSpec[] {
  const { python = 'python', test = null } = options;
  return listOf(schema, options, [
    { type: 'Compile', command: [python, './setup.py', 'build'] },
    test !== null && { type: 'Test', command: test },
  ]);
}

/** Adds the steps of `distutilsSteps` to its build. */
export const Distutils = defineList('Distutils', schema, distutilsSteps);
