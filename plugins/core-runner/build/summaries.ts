import {
  CANCELLED,
  type CommonStepOptions,
  EXCEPTION,
  FAILURE,
  RESULT_NAMES,
  RETRY,
  type Result,
  SUCCESS,
  WARNINGS,
} from 'millwright/sdk';

const LONGEST_SUMMARY = 1000;

/** One line, of a length that every page and report can show. */
export function asSummary(text: string): string {
  const characters = [
    ...text
      .slice(0, 4 * LONGEST_SUMMARY)
      .replace(/[\s\0]+/g, ' ')
      .trim(),
  ];
  return characters.length <= LONGEST_SUMMARY
    ? characters.join('')
    : `${characters.slice(0, LONGEST_SUMMARY - 1).join('')}…`;
}

export function stepSummary(text: string, suffix: string | undefined, result?: Result): string {
  const ending = result === undefined || result === SUCCESS ? '' : ` (${RESULT_NAMES[result]})`;
  return asSummary(suffix ? `${text} ${suffix}` : text) + ending;
}

/** Whether a step's summary goes into its build's. By default it does where its result can matter. */
export function reachesBuildSummary(result: Result, options: Partial<CommonStepOptions>): boolean {
  const policy = options.updateBuildSummaryPolicy;
  if (typeof policy === 'boolean') return policy;
  if (policy) return policy.includes(result);
  if (result === FAILURE)
    return Boolean(options.flunkOnFailure || options.haltOnFailure || options.warnOnFailure);
  if (result === WARNINGS) return Boolean(options.warnOnWarnings || options.flunkOnWarnings);
  return result === EXCEPTION || result === RETRY || result === CANCELLED;
}

export function buildSummary(result: Result, words: readonly string[]): string {
  const lead =
    result === SUCCESS ? 'build successful' : result === FAILURE ? 'failed' : RESULT_NAMES[result];
  return asSummary([lead, ...words].join(' '));
}
