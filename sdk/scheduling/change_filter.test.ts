import { expect, test } from 'vitest';
import { type Change, changeFilterSchema, check, formatProblem, matchesChange } from '../mod.ts';

const change: Change = {
  id: 1,
  codebase: 'app',
  repository: 'https://example.org/app.git',
  project: 'shop',
  branch: 'release/2',
  revision: 'r1',
  author: 'dev@example.org',
  committer: null,
  comments: '',
  files: [],
  category: null,
  revlink: '',
  when: 0,
  properties: { event: ['push', 'Change'], number: [7, 'Change'] },
  untrusted: false,
  sourceStampId: 1,
  parentId: null,
  userId: null,
};

test.each([
  [{}, true],
  [{ branch: 'release/2', project: ['blog', 'shop'], category: null }, true],
  [{ branch: 'release/2', project: 'blog' }, false],
  [{ branch: [] }, false],
  [{ codebaseEq: 'lib' }, false],
  [{ branchNotEq: ['main', null] }, true],
  [{ codebaseNotEq: 'app' }, false],
  [{ branchRe: 'release/' }, true],
  [{ branchRe: 'main|/2' }, false],
  [{ branchRe: ['main', /\/2$/g] }, true],
  [{ repositoryNotRe: 'https:' }, false],
  [{ categoryRe: '.*' }, false],
  [{ categoryNotRe: '.*' }, true],
  [{ branchFn: async (branch: string) => branch === 'main' }, false],
  [{ projectFn: (project: string) => project === 'shop' }, true],
  [{ repositoryFn: () => false }, false],
  [{ categoryFn: (category: null) => category !== null }, false],
  [{ propertyEq: { event: ['push', 'tag'], number: 7, constructor: '' } }, true],
  [{ propertyEq: { event: 'tag' } }, false],
  [{ propertyNotEq: { event: 'push' } }, false],
  [{ propertyRe: { event: 'pu', number: '\\d' } }, true],
  [{ propertyNotRe: { event: 'pu' } }, false],
  [{ filterFn: async ({ id }: Change) => id === 2 }, false],
])('%o gives %s', async (written, verdict) => {
  const filter = changeFilterSchema.parse(written);
  // Twice, since an expression with a "g" flag would remember its last match.
  expect(await matchesChange(filter, change)).toBe(verdict);
  expect(await matchesChange(filter, change)).toBe(verdict);
});

test.each([
  [{ branch_re: 'x' }, /^branch_re: .*Did you mean "branchRe"/],
  [{ branchRe: '(' }, /^branchRe: Invalid regular expression/],
  [{ branch: 7 }, /^branch: expected a list or a string, got a number/],
])('refuses %o', (written, error) => {
  const checked = check(changeFilterSchema, written);
  expect(checked.ok || checked.problems.map(formatProblem)).toEqual([expect.stringMatching(error)]);
});
