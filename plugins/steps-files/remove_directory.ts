import { defineStep, success, z } from 'millwright/sdk';
import { builderPath } from './builder_path.ts';

/** Removes a folder from the worker, with all that is in it. */
export const RemoveDirectory = defineStep({
  type: 'RemoveDirectory',
  options: z.object({ dir: builderPath }),
  defaults: { haltOnFailure: true },
  describe: ({ dir }) => `removing ${dir}`,
  async run(step) {
    await step.files.remove(step.options.dir);
    return success(`removed ${step.options.dir}`);
  },
});
