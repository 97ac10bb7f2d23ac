import { type ComponentSpec, z } from 'millwright/sdk';
import { defineList, type ListInput, listOf, listOptions, type WithSource } from './define_list.ts';

const schema = listOptions.extend({
  perl: z.string().min(1).optional().describe('The interpreter; `perl` by default.'),
});

/** The steps for a Perl module with a `Makefile.PL`. */
export function cpanSteps(options: ListInput<typeof schema> & WithSource = {}): ComponentSpec[] {
  return listOf(schema, options, [
    { type: 'Configure', command: [options.perl ?? 'perl', 'Makefile.PL'] },
    { type: 'Compile', command: ['make'] },
    { type: 'PerlModuleTest', command: ['make', 'test'] },
  ]);
}

/** Adds the steps of `cpanSteps` to its build. */
export const CPAN = defineList('CPAN', schema, cpanSteps);
