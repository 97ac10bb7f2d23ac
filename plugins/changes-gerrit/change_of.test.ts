import fc from 'fast-check';
import { expect, test } from 'vitest';
import { changeOf } from './change_of.ts';
import { splitLines } from './split_lines.ts';
import { patchSetCreated, refUpdated } from './test_support/events.ts';

const handledEvents = ['patchset-created', 'ref-updated', 'change-merged', 'comment-added'];
const change = (event, options = {}) =>
  changeOf(event, {
    gitBaseUrl: 'https://example.org/',
    handledEvents,
    trustedUploaders: [],
    ...options,
  });

test.each([
  [[], true],
  [['owner', 'VISITOR'], true],
  [['visitor'], false],
  [['visitor@example.org'], false],
  [true, false],
])('with trustedUploaders %j, untrusted is %s', (trustedUploaders, untrusted) => {
  for (const type of ['patchset-created', 'comment-added']) {
    expect(change({ ...patchSetCreated(1), type }, { trustedUploaders })).toMatchObject({
      untrusted,
      branch: 'refs/changes/01/1/1',
    });
  }
});

test('what was merged is trusted, and is built as it lies on the branch', () => {
  const merged = change({ ...patchSetCreated(1), type: 'change-merged', newRev: 'f00' });
  expect(merged).toMatchObject({
    untrusted: false,
    branch: 'main',
    revision: 'f00',
    repository: 'https://example.org/lab/rig',
  });
});

test.each([
  ['refs/heads/main', 'main'],
  ['stable', 'stable'],
  ['refs/tags/v1', 'refs/tags/v1'],
  ['refs/changes/01/1/1', undefined],
  ['refs/changes/01/1/meta', undefined],
  ['refs/meta/config', undefined],
])('an update of %s is a change of %s', (ref, branch) => {
  expect(change(refUpdated(ref))?.branch).toBe(branch);
});

test("a deletion is no change, and a patch set's ref is untrusted", () => {
  expect(change(refUpdated('refs/heads/main', '0'.repeat(40)))).toBeUndefined();
  expect(
    change(refUpdated('refs/changes/01/1/1'), { handledEvents: ['ref-updated'] }).untrusted,
  ).toBe(true);
});

test('lines come out whole wherever the reads end, and one that is too long harms no other', () => {
  const line = fc.string({ unit: fc.constantFrom('a', '語', '\r') });
  fc.assert(
    fc.property(fc.array(line), fc.integer({ min: 1, max: 20 }), (lines, size) => {
      const [bytes, split, found] = [
        Buffer.from(lines.map((it) => `${it}\n`).join('')),
        splitLines(12),
        [],
      ];
      for (let at = 0; at < bytes.length; at += size)
        found.push(...split(bytes.subarray(at, at + size)));
      expect(found).toEqual(lines.map((it) => (Buffer.byteLength(it) > 12 ? null : it)));
    }),
  );
});
