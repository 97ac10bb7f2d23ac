import { EXCEPTION, FAILURE, type Result, SUCCESS } from '../model/mod.ts';

/** By the number of the result. */
const VERDICTS = [
  'passed',
  'had warnings',
  'failed',
  'got skipped',
  'ended in an exception',
  'will be retried',
  'got cancelled',
] as const;

/**
 * How a build ended, in the words that follow its name.
 *
 * @example
 * verdictOf(SUCCESS, FAILURE); // 'passed again'
 */
export function verdictOf(result: Result, previous: Result | null): string {
  const isFixed = result === SUCCESS && (previous === FAILURE || previous === EXCEPTION);
  return isFixed ? 'passed again' : VERDICTS[result];
}
