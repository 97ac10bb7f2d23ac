import {
  BuildStopped,
  CANCELLED,
  detailsOf,
  EXCEPTION,
  FAILURE,
  messageOf,
  RETRY,
  RetryBuild,
  StepFailure,
  type StepOutcome,
  WorkerFileError,
} from 'millwright/sdk';

/** What a thrown error makes of a step, and all that is known of it. */
export function outcomeOfError(
  error: unknown,
): StepOutcome & { readonly summary: string; readonly details: string } {
  const cause =
    error instanceof Error && error.cause instanceof Error ? detailsOf(error.cause) : '';
  const own = detailsOf(error);
  const told = {
    summary: messageOf(error),
    details: own.includes(cause) ? own : `${own}\n${cause}`,
  };
  if (error instanceof BuildStopped) return { result: CANCELLED, ...told };
  if (error instanceof RetryBuild) return { result: RETRY, ...told };
  const isFailure = error instanceof StepFailure || error instanceof WorkerFileError;
  return { result: isFailure ? FAILURE : EXCEPTION, ...told };
}
