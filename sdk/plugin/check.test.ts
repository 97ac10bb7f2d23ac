import { expect, test } from 'vitest';
import { check, formatProblem, z } from './mod.ts';

const lines = (...given) => check(...given).problems.map(formatProblem);
const keyed = (count, value) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`key${index}`, value]));
const MORE = 'has further mistakes, which are not listed';

test('of 900,000 wrong values, only the first is read', () => {
  let read = 0;
  const file = z.preprocess((value) => ++read && value, z.union([z.string(), z.enum(['none'])]));
  const problems = lines(z.object({ files: z.array(file) }), { files: Array(900_000).fill(1) });
  expect(problems).toEqual(['files[0]: expected a string or "none", got a number']);
  expect(read).toBe(1);
});

test('a long list that is right passes, and its last value still counts', () => {
  const list = Array(300_000).fill('x');
  expect(check(z.array(z.string()), list).value).toHaveLength(300_000);
  expect(lines(z.array(z.string()), [...list, 1])).toEqual([
    '[300000]: expected a string, got a number',
  ]);
});

test('only the problems that are reported are worded', () => {
  let worded = 0;
  const item = z.string({ error: () => `wrong ${++worded}` });
  const problems = lines(z.array(item), Array(20_000).fill(1));
  expect(problems.slice(99)).toEqual(['[99]: wrong 100', MORE]);
  expect(worded).toBeLessThan(300);
});

test.each([
  ['unknown options', z.strictObject({ command: z.string().optional() }), keyed(5000, 1)],
  ['entries', z.record(z.string(), z.enum(['fresh', 'clean'])), keyed(5000, 'frsh')],
  ['values in a union', z.union([z.null(), z.array(z.string())]), Array(5000).fill(1)],
])('many wrong %s give 100 problems and a last line', (_what, schema, value) => {
  expect(lines(schema, value).slice(100)).toEqual([MORE]);
  expect(lines(schema, value, { mostProblems: 3 }).slice(3)).toEqual([MORE]);
});

test('an object of wrong values is not read to its end', () => {
  let read = 0;
  const choices = z.union([z.string(), z.boolean(), z.null(), z.array(z.string())]);
  const entry = z.preprocess((value) => ++read && value, choices);
  expect(lines(z.record(z.string(), entry), keyed(100_000, 1))[0]).toContain('too many mistakes');
  expect(read).toBeLessThan(60_000);
});

test('what would overflow the stack is a problem, not a throw', () => {
  const nested = JSON.parse(`${'['.repeat(50_000)}${']'.repeat(50_000)}`);
  expect(lines(z.json(), nested)).toEqual([
    'has too many mistakes to list, or is nested too deeply',
  ]);
});

test('excused mistakes use up nothing, and hints are kept', () => {
  const value = [...Array(500).fill(null), 'frsh'];
  const excuse = ([index]) => index < 500;
  expect(lines(z.array(z.enum(['fresh', 'clean'])), value, { excuse })).toEqual([
    '[500]: expected one of "fresh", "clean". Did you mean "fresh"?',
  ]);
});
