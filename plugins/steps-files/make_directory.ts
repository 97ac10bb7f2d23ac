import { defineStep, success, z } from 'millwright/sdk';
import { builderPath } from './builder_path.ts';

/** Makes a folder, and its parents, on the worker. */
export const MakeDirectory = defineStep({
  type: 'MakeDirectory',
  options: z.object({ dir: builderPath }),
  defaults: { haltOnFailure: true },
  describe: ({ dir }) => `making ${dir}`,
  async run(step) {
    await step.files.mkdir(step.options.dir);
    return success(`made ${step.options.dir}`);
  },
});
