import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { type Change, type Json, jsonSchema, type SourceVersion } from '../model/mod.ts';
import { callback, patternFromStart } from '../plugin/mod.ts';

function oneOrMany<Item extends z.ZodType>(item: Item) {
  return z.union([z.array(item), item.transform((one) => [one])]);
}

const patterns = oneOrMany(patternFromStart);
const jsonValues = oneOrMany(jsonSchema);

const anyOf = oneOrMany(z.string().nullable()).optional().describe('One of these.');
const noneOf = oneOrMany(z.string().nullable()).optional().describe('None of these.');
const like = patterns.optional().describe('Matches one of these. Text must match from the start.');
const unlike = patterns.optional().describe('Matches none of these.');
const test = callback<(value: string) => unknown>().optional();
const testOrNull = callback<(value: string | null) => unknown>().optional();

const sourceTests = {
  branch: anyOf,
  branchEq: anyOf,
  branchNotEq: noneOf,
  branchRe: like,
  branchNotRe: unlike,
  branchFn: testOrNull,
  project: anyOf,
  projectEq: anyOf,
  projectNotEq: noneOf,
  projectRe: like,
  projectNotRe: unlike,
  projectFn: test,
  repository: anyOf,
  repositoryEq: anyOf,
  repositoryNotEq: noneOf,
  repositoryRe: like,
  repositoryNotRe: unlike,
  repositoryFn: test,
  codebase: anyOf,
  codebaseEq: anyOf,
  codebaseNotEq: noneOf,
  codebaseRe: like,
  codebaseNotRe: unlike,
  codebaseFn: test,
};

/** The schema of a filter on source stamps. Every test that it has must hold. */
export const sourceFilterSchema = z.strictObject({
  ...sourceTests,
  filterFn: callback<(source: SourceVersion) => unknown>().optional(),
});

/** The schema of a `changeFilter`. Every test that it has must hold. */
export const changeFilterSchema = z.strictObject({
  ...sourceTests,
  category: anyOf,
  categoryEq: anyOf,
  categoryNotEq: noneOf,
  categoryRe: like,
  categoryNotRe: unlike,
  categoryFn: testOrNull,
  propertyEq: z.record(z.string(), jsonValues).optional(),
  propertyNotEq: z.record(z.string(), jsonValues).optional(),
  propertyRe: z.record(z.string(), patterns).optional(),
  propertyNotRe: z.record(z.string(), patterns).optional(),
  filterFn: callback<(change: Change) => unknown>().optional(),
});

/** A checked filter on source stamps. */
export type SourceFilter = z.output<typeof sourceFilterSchema>;

/** A checked `changeFilter`. */
export type ChangeFilter = z.output<typeof changeFilterSchema>;

type FieldTests = Omit<ChangeFilter, 'filterFn'>;

/** Whether a source stamp passes a filter. It calls the user's functions, so give it a deadline. */
export async function matchesSource(filter: SourceFilter, source: SourceVersion): Promise<boolean> {
  if (!(await passesSourceTests(filter, source))) return false;
  return filter.filterFn === undefined || Boolean(await filter.filterFn(source));
}

/**
 * Whether a change passes a filter. It calls the user's functions, so give it a deadline.
 *
 * @example
 * await matchesChange(changeFilterSchema.parse({ branchRe: 'release/' }), change);
 */
export async function matchesChange(filter: ChangeFilter, change: Change): Promise<boolean> {
  if (!passesField(filter, 'category', change.category)) return false;
  if (!passesProperties(filter, change)) return false;
  if (!(await passesSourceTests(filter, change))) return false;
  if (filter.categoryFn && !(await filter.categoryFn(change.category))) return false;
  return filter.filterFn === undefined || Boolean(await filter.filterFn(change));
}

async function passesSourceTests(filter: FieldTests, source: SourceVersion): Promise<boolean> {
  const named = ['project', 'repository', 'codebase'] as const;
  if (!passesField(filter, 'branch', source.branch)) return false;
  if (!named.every((field) => passesField(filter, field, source[field]))) return false;
  for (const field of named) {
    const accepts = filter[`${field}Fn`];
    if (accepts && !(await accepts(source[field]))) return false;
  }
  return filter.branchFn === undefined || Boolean(await filter.branchFn(source.branch));
}

function passesField(
  filter: FieldTests,
  field: 'branch' | 'project' | 'repository' | 'codebase' | 'category',
  value: string | null,
): boolean {
  const wanted = filter[`${field}Re`];
  return (
    (filter[field]?.includes(value) ?? true) &&
    (filter[`${field}Eq`]?.includes(value) ?? true) &&
    !filter[`${field}NotEq`]?.includes(value) &&
    (wanted === undefined || isLike(value, wanted)) &&
    !isLike(value, filter[`${field}NotRe`] ?? [])
  );
}

function passesProperties(filter: FieldTests, { properties }: Change): boolean {
  const holds = <Test>(
    tests: Readonly<Record<string, Test>> | undefined,
    check: (value: Json, test: Test) => boolean,
  ): boolean =>
    Object.entries(tests ?? {}).every(([name, test]) =>
      check(Object.hasOwn(properties, name) ? (properties[name]?.[0] ?? null) : '', test),
    );
  return (
    holds(filter.propertyEq, isAmong) &&
    holds(filter.propertyNotEq, (value, choices) => !isAmong(value, choices)) &&
    holds(filter.propertyRe, isLike) &&
    holds(filter.propertyNotRe, (value, choices) => !isLike(value, choices))
  );
}

function isAmong(value: Json, choices: readonly Json[]): boolean {
  return choices.some((choice) => isDeepStrictEqual(choice, value));
}

function isLike(value: Json, choices: readonly RegExp[]): boolean {
  return typeof value !== 'object' && choices.some((choice) => choice.test(String(value)));
}
