import type { z } from 'zod';
import { isPlainObject } from './plain_data.ts';
import type { Path, Problem } from './problem.ts';
import { suggest } from './suggest.ts';

/** The outcome of `check`. */
export type Checked<Value> =
  | { readonly ok: true; readonly value: Value }
  | { readonly ok: false; readonly problems: readonly Problem[] };

type Issue = z.core.$ZodIssue;

/**
 * Parses a value, and words each mistake for a user. Wrong values are not quoted, except in place
 * of a fixed choice, since they may be secret. Mistakes at paths that `excuse` accepts are left out.
 *
 * @example
 * check(z.strictObject({ command: z.string() }), { comand: 'make' });
 * // problems: 'comand: unknown option. Did you mean "command"?'
 */
export function check<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  excuse: (path: Path) => boolean = () => false,
): Checked<z.output<Schema>> {
  const parsed = schema.safeParse(value, { error: word });
  if (parsed.success) return { ok: true, value: parsed.data };
  return { ok: false, problems: problemsOf(parsed.error.issues, [], excuse) };
}

/** Passes problems that were found inside a transform on to the schema around it. */
export function addProblems(context: z.core.$RefinementCtx, problems: readonly Problem[]): void {
  for (const { path, message } of problems) {
    context.addIssue({ code: 'custom', path: [...path], message });
  }
}

const REQUIRED = 'is required';
const NOUNS: Readonly<Record<string, string>> = {
  array: 'a list',
  tuple: 'a list',
  object: 'an object',
  record: 'an object',
  int: 'a whole number',
  boolean: 'true or false',
  null: 'null',
};

function word(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case 'invalid_type':
      if (issue.input === undefined) return REQUIRED;
      return `expected ${NOUNS[issue.expected] ?? `a ${issue.expected}`}, got ${nounOf(issue.input)}`;
    case 'invalid_union':
      return issue.input === undefined ? REQUIRED : nounOf(issue.input);
    case 'invalid_value': {
      const choices = issue.values.map((choice) => JSON.stringify(choice)).join(', ');
      const hint =
        typeof issue.input === 'string' ? suggest(issue.input, issue.values.map(String)) : '';
      return `expected ${issue.values.length > 1 ? 'one of ' : ''}${choices}${hint && `.${hint}`}`;
    }
    case 'too_small':
      return issue.origin !== 'number' && issue.minimum === 1 ? 'must not be empty' : undefined;
    case 'unrecognized_keys':
      // Only here is the schema in reach; `problemsOf` reads the known keys back from the message.
      return JSON.stringify(keysOf(issue.inst));
    default:
      return undefined;
  }
}

function keysOf(schema: unknown): string[] {
  const hasShape = typeof schema === 'object' && schema !== null && 'shape' in schema;
  return hasShape && isPlainObject(schema.shape) ? Object.keys(schema.shape) : [];
}

function nounOf(value: unknown): string {
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'a list';
  if (Number.isNaN(value)) return 'NaN';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

function problemsOf(
  issues: readonly Issue[],
  base: Path,
  excuse: (path: Path) => boolean,
): Problem[] {
  const found: Problem[] = [];
  const suggested: string[] = [];
  for (const issue of issues) {
    const path = [...base, ...issue.path];
    if (excuse(path)) continue;
    if (issue.code === 'invalid_union' && issue.errors.length > 0 && issue.message !== REQUIRED) {
      found.push(...problemsOfUnion(issue, path, excuse));
    } else if (issue.code === 'unrecognized_keys' && issue.message.startsWith('[')) {
      const known: string[] = JSON.parse(issue.message);
      for (const key of issue.keys) {
        const hint = suggest(key, known);
        const meant = known.find((name) => hint.includes(`"${name}"`));
        if (meant !== undefined) suggested.push([...path, meant].join('\0'));
        const rest = hint || (known.length <= 8 ? ` Known: ${known.join(', ') || 'none'}.` : '');
        found.push({ path: [...path, key], message: `unknown option.${rest}` });
      }
    } else {
      found.push({ path, message: issue.message });
    }
  }
  // A misspelt option is one mistake, not also a missing one.
  return found.filter(
    ({ path, message }) => message !== REQUIRED || !suggested.includes(path.join('\0')),
  );
}

/** Reports the alternative that the user evidently meant, or else what the alternatives are. */
function problemsOfUnion(
  issue: z.core.$ZodIssueInvalidUnion,
  path: Path,
  excuse: (path: Path) => boolean,
): Problem[] {
  const alternatives = issue.errors.map((issues) => problemsOf(issues, path, excuse));
  const isOtherType = (problem: Problem): boolean =>
    problem.path.length === path.length && /^expected [^.]*$/.test(problem.message);
  const meant = alternatives.filter((problems) => !problems.some(isOtherType));
  const nearest = meant.sort((a, b) => a.length - b.length)[0];
  if (nearest !== undefined) return nearest;
  const wanted = alternatives
    .flat()
    .filter(isOtherType)
    .map(({ message }) => message.replace(/^expected |, got .*$/g, ''));
  return [{ path, message: `expected ${[...new Set(wanted)].join(' or ')}, got ${issue.message}` }];
}
