import { commandSchema, defineStep, runShellCommand, shellOptions } from 'millwright/sdk';

/** Runs `./configure`. A failure halts the build. */
export const Configure = defineStep({
  type: 'Configure',
  options: shellOptions.extend({ command: commandSchema.prefault(['./configure']) }),
  defaults: { name: 'configure', haltOnFailure: true },
  describe: () => 'configuring',
  async run(step) {
    const ended = await runShellCommand(step, step.options.command);
    return { result: ended.result, summary: 'configure' };
  },
});
