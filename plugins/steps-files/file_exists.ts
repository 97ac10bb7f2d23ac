import { defineStep, failure, success, z } from 'millwright/sdk';
import { builderPath } from './builder_path.ts';

/** Fails, and halts the build, unless a regular file exists on the worker. */
export const FileExists = defineStep({
  type: 'FileExists',
  options: z.object({ file: builderPath }),
  defaults: { haltOnFailure: true },
  describe: ({ file }) => `looking for ${file}`,
  async run(step) {
    const { file } = step.options;
    const status = await step.files.stat(file);
    if (status === null) return failure(`${file} does not exist`);
    return status.type === 'file' ? success(`found ${file}`) : failure(`${file} is not a file`);
  },
});
