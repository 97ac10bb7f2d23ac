import { z } from 'zod';

export const SUCCESS = 0;
export const WARNINGS = 1;
export const FAILURE = 2;
export const SKIPPED = 3;
export const EXCEPTION = 4;
export const RETRY = 5;
export const CANCELLED = 6;

/** How a step, build, request or buildset ended. The numbers are Buildbot's. */
export type Result = 0 | 1 | 2 | 3 | 4 | 5 | 6;

/** The names of the results, in the order of their numbers. */
export const RESULT_NAMES = [
  'success',
  'warnings',
  'failure',
  'skipped',
  'exception',
  'retry',
  'cancelled',
] as const;

/** The schema of a result, given by number or by name. */
export const resultSchema = z
  .union([z.enum(RESULT_NAMES), z.literal([0, 1, 2, 3, 4, 5, 6])])
  .transform(
    (given) => (typeof given === 'number' ? given : RESULT_NAMES.indexOf(given)) as Result,
  );

const BEST_TO_WORST: readonly Result[] = [
  SKIPPED,
  SUCCESS,
  WARNINGS,
  FAILURE,
  EXCEPTION,
  RETRY,
  CANCELLED,
];

/**
 * The worse of two results.
 *
 * @example
 * worst(WARNINGS, FAILURE); // FAILURE
 */
export function worst(a: Result, b: Result): Result {
  return BEST_TO_WORST.indexOf(a) >= BEST_TO_WORST.indexOf(b) ? a : b;
}

/** What a result of one part does to the result of the whole. */
export interface ResultPolicy {
  readonly haltOnFailure?: boolean | undefined;
  readonly flunkOnFailure?: boolean | undefined;
  readonly flunkOnWarnings?: boolean | undefined;
  readonly warnOnFailure?: boolean | undefined;
  readonly warnOnWarnings?: boolean | undefined;
}

/**
 * Adds the result of a step to that of its build, or of a command to that of its sequence, and says
 * whether the rest is halted.
 *
 * @example
 * foldResult(SUCCESS, FAILURE, { warnOnFailure: true }); // { result: WARNINGS, halt: false }
 */
export function foldResult(
  soFar: Result,
  part: Result,
  policy: ResultPolicy,
): { result: Result; halt: boolean } {
  let effect = part;
  if (part === FAILURE) {
    const flunks = policy.flunkOnFailure || policy.flunkOnWarnings;
    const warns = policy.warnOnFailure || policy.warnOnWarnings;
    effect = flunks ? FAILURE : warns ? WARNINGS : SUCCESS;
  } else if (part === WARNINGS) {
    effect = policy.flunkOnWarnings ? FAILURE : policy.warnOnWarnings ? WARNINGS : SUCCESS;
  }
  const isFatal = part === EXCEPTION || part === RETRY || part === CANCELLED;
  const halt = isFatal || (part === FAILURE && policy.haltOnFailure === true);
  return { result: worst(soFar, effect), halt };
}
