import { EXCEPTION, FAILURE, type Result, SKIPPED, SUCCESS, WARNINGS } from '../model/mod.ts';
import { UserError } from '../plugin/mod.ts';

/** How a step ended. */
export interface StepOutcome {
  readonly result: Result;
  /** Shown unless the user gave `descriptionDone`. A result other than success is added to it. */
  readonly summary?: string | undefined;
  /** Goes into the build's summary, whatever `updateBuildSummaryPolicy` says. */
  readonly buildSummary?: string | undefined;
}

const ending =
  (result: Result) =>
  (summary?: string): StepOutcome => ({ result, summary });

/**
 * The step did its work.
 *
 * @example
 * return success(`tree size ${kib} KiB`);
 */
export const success = ending(SUCCESS);
/** The step did its work, with something to remark. */
export const warnings = ending(WARNINGS);
/** The code under test is at fault. */
export const failure = ending(FAILURE);
/** There was nothing to do. */
export const skipped = ending(SKIPPED);
/** Something other than the code under test is at fault. Throwing has the same effect. */
export const exception = ending(EXCEPTION);

/** Ends the step as a failure, from any depth. A `WorkerFileError` does so too. */
export class StepFailure extends UserError {
  override name = 'StepFailure';
}

/** Ends the build as `retry`, so that its request is queued again. */
export class RetryBuild extends UserError {
  override name = 'RetryBuild';
}

/** The reason of a step's signal when somebody has stopped its build. Let it pass. */
export class BuildStopped extends UserError {
  override name = 'BuildStopped';
}

/** The reason of a step's signal when the master stops. The step will be run again from its top. */
export class BuildSuspended extends UserError {
  override name = 'BuildSuspended';
}
