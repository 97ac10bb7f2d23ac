import type { z } from 'zod';
import { isPlainObject } from './plain_data.ts';
import type { Path, Problem } from './problem.ts';
import { suggest } from './suggest.ts';

type Issue = z.core.$ZodIssue;

interface Reporting {
  excuse(path: Path): boolean;
  readonly mostProblems: number;
}

const REQUIRED = 'is required';
/** Stands in until the issue is reported: a union words all of its issues, and a hint takes time. */
const NO_CHOICE = 'is none of the choices';
const NOUNS: Readonly<Record<string, string>> = {
  array: 'a list',
  tuple: 'a list',
  object: 'an object',
  record: 'an object',
  int: 'a whole number',
  boolean: 'true or false',
  null: 'null',
};

/** The message of an issue, where zod's own will not do. */
export function word(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case 'invalid_type':
      if (issue.input === undefined) return REQUIRED;
      return `expected ${NOUNS[issue.expected] ?? `a ${issue.expected}`}, got ${nounOf(issue.input)}`;
    case 'invalid_union':
      return issue.input === undefined ? REQUIRED : nounOf(issue.input);
    case 'invalid_value':
      return NO_CHOICE;
    case 'too_small':
      return issue.origin !== 'number' && issue.minimum === 1 ? 'must not be empty' : undefined;
    case 'unrecognized_keys':
      // Only here is the schema in reach; `problemsOf` reads the known keys back from the message.
      return JSON.stringify(keysOf(issue.inst));
    default:
      return undefined;
  }
}

function wordChoices({ values, input }: z.core.$ZodIssueInvalidValue): string {
  const choices = values.map((choice) => JSON.stringify(choice)).join(', ');
  const hint = typeof input === 'string' ? suggest(input, values.map(String)) : '';
  return `expected ${values.length > 1 ? 'one of ' : ''}${choices}${hint && `.${hint}`}`;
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

/** Turns issues into problems, and stops once it has more than `mostProblems`. */
export function problemsOf(issues: Iterable<Issue>, base: Path, reporting: Reporting): Problem[] {
  const { excuse, mostProblems } = reporting;
  const found: Problem[] = [];
  const suggested = new Set<string>();
  for (const issue of issues) {
    // The filter below drops fewer than half.
    if (found.length > 2 * mostProblems) break;
    const path = [...base, ...issue.path];
    if (excuse(path)) continue;
    if (issue.code === 'invalid_union' && issue.errors.length > 0 && issue.message !== REQUIRED) {
      found.push(...problemsOfUnion(issue, path, reporting));
    } else if (issue.code === 'unrecognized_keys' && issue.message.startsWith('[')) {
      const known: string[] = JSON.parse(issue.message);
      for (const key of issue.keys.slice(0, mostProblems + 1)) {
        const hint = suggest(key, known);
        const meant = known.find((name) => hint.includes(`"${name}"`));
        if (meant !== undefined) suggested.add([...path, meant].join('\0'));
        const rest = hint || (known.length <= 8 ? ` Known: ${known.join(', ') || 'none'}.` : '');
        found.push({ path: [...path, key], message: `unknown option.${rest}` });
      }
    } else if (issue.code === 'invalid_value' && issue.message === NO_CHOICE) {
      found.push({ path, message: wordChoices(issue) });
    } else {
      found.push({ path, message: issue.message });
    }
  }
  // A misspelt option is one mistake, not also a missing one.
  return found.filter(
    ({ path, message }) => message !== REQUIRED || !suggested.has(path.join('\0')),
  );
}

/** Reports the alternative that the user evidently meant, or else what the alternatives are. */
function problemsOfUnion(
  issue: z.core.$ZodIssueInvalidUnion,
  path: Path,
  reporting: Reporting,
): Problem[] {
  const alternatives = issue.errors.map((issues) => problemsOf(issues, path, reporting));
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
