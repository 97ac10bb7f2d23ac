import { defineStep, success, z } from 'millwright/sdk';
import { builderPath } from './builder_path.ts';

/** Copies the content of one folder on the worker into another. */
export const CopyDirectory = defineStep({
  type: 'CopyDirectory',
  options: z.object({ src: builderPath, dest: builderPath }),
  defaults: { haltOnFailure: true },
  describe: ({ src, dest }) => `copying ${src} to ${dest}`,
  async run(step) {
    const { src, dest } = step.options;
    await step.files.cpdir(src, dest);
    return success(`copied ${src} to ${dest}`);
  },
});
