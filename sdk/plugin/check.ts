import { z } from 'zod';
import { isPlainObject } from './plain_data.ts';
import type { Path, Problem } from './problem.ts';
import { problemsOf, word } from './word_issues.ts';

/** The outcome of `check`. */
export type Checked<Value> =
  | { readonly ok: true; readonly value: Value }
  | { readonly ok: false; readonly problems: readonly Problem[] };

/** How `check` reports. */
export interface CheckOptions {
  /** Mistakes at the paths that it accepts are left out. */
  readonly excuse?: (path: Path) => boolean;
  /** After so many problems, by default 100, a last one says that there are more. */
  readonly mostProblems?: number;
}

type Issue = z.core.$ZodIssue;
type Context = z.core.ParseContextInternal;

/** In a value with more parts than this, a list or object is read only up to a part of the wrong type. */
const MOST_PARTS = 200_000;
/** A union words its issues as it fails. After this many, the value is refused unread. */
const MOST_WORDINGS = 200_000;
const TOO_MUCH = { path: [], message: 'has too many mistakes to list, or is nested too deeply' };
const MORE = { path: [], message: 'has further mistakes, which are not listed' };

/**
 * Parses a value, and words each mistake for a user. Wrong values are not quoted, except in place
 * of a fixed choice, since they may be secret.
 * However much is wrong, only the problems that it returns are worded.
 *
 * @example
 * check(z.strictObject({ command: z.string() }), { comand: 'make' });
 * // problems: 'comand: unknown option. Did you mean "command"?'
 */
export function check<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  { excuse, mostProblems = 100 }: CheckOptions = {},
): Checked<z.output<Schema>> {
  // An excused mistake must not end the reading.
  const abortEarly = excuse === undefined && hasMoreParts(value, MOST_PARTS);
  const context = { async: false, error: word, reportInput: true, abortEarly };
  const parsed = run(schema, value, context);
  if (parsed === undefined) return { ok: false, problems: [TOO_MUCH] };
  if (parsed.issues.length === 0) return { ok: true, value: parsed.value as z.output<Schema> };
  const reporting = { excuse: excuse ?? (() => false), mostProblems };
  const problems = problemsOf(finalized(parsed.issues, context), [], reporting);
  if (problems.length <= mostProblems) return { ok: false, problems };
  return { ok: false, problems: [...problems.slice(0, mostProblems), MORE] };
}

/** `safeParse` would copy and word every issue, and write them all into the message of an error. */
function run(schema: z.ZodType, value: unknown, context: Context): z.core.ParsePayload | undefined {
  let wordings = 0;
  const counted: typeof word = (issue) => {
    if (++wordings > MOST_WORDINGS) throw new RangeError('too many issues');
    return word(issue);
  };
  try {
    const parsed = schema._zod.run({ value, issues: [] }, { ...context, error: counted });
    if (parsed instanceof Promise) throw new z.core.$ZodAsyncError();
    return parsed;
  } catch (error) {
    if (wordings > MOST_WORDINGS) return undefined;
    // zod passes issues on as arguments, so very many overflow the stack, as deep nesting does.
    if (error instanceof RangeError && error.message.includes('call stack')) return undefined;
    throw error;
  }
}

function* finalized(issues: readonly z.core.$ZodRawIssue[], context: Context): Generator<Issue> {
  for (const issue of issues) yield z.core.util.finalizeIssue(issue, context, z.config());
}

function hasMoreParts(value: unknown, most: number): boolean {
  const waiting = [value];
  for (const item of waiting) {
    const parts = Array.isArray(item) ? item : isPlainObject(item) ? Object.values(item) : [];
    if (waiting.length + parts.length > most) return true;
    for (const part of parts) waiting.push(part);
  }
  return false;
}

/** Passes problems that were found inside a transform on to the schema around it. */
export function addProblems(context: z.core.$RefinementCtx, problems: readonly Problem[]): void {
  for (const { path, message } of problems) {
    context.addIssue({ code: 'custom', path: [...path], message });
  }
}
