import { defineStep, describeCommand, runShellCommand, shellCommandOptions } from 'millwright/sdk';

/** Runs a command on the worker. */
export const ShellCommand = defineStep({
  type: 'ShellCommand',
  options: shellCommandOptions,
  defaults: { name: 'shell' },
  describe: ({ command }, mask) => describeCommand(command, mask),
  run: (step) => runShellCommand(step, step.options.command),
});
