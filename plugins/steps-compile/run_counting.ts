import {
  countWarnings,
  runShellCommand,
  type Step,
  type StepOutcome,
  shellCommandOptions,
  warningOptions,
  type z,
} from 'millwright/sdk';

/** The options of a command whose warnings are counted. */
export const countingOptions = shellCommandOptions.extend(warningOptions.shape);

/** Runs the step's command and counts its warnings. The summary begins with `title`. */
export async function runCounting(
  step: Step<z.output<typeof countingOptions>>,
  title?: string,
): Promise<StepOutcome> {
  const counter = await countWarnings(step);
  const ended = await runShellCommand(step, step.options.command);
  const { count, result } = counter.conclude(ended.result);
  const summary = title ?? ended.summary;
  if (count === 0) return { result, summary };
  return { result, summary: `${summary}, ${count} warning${count === 1 ? '' : 's'}` };
}
