import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isRefName } from './is_ref_name.ts';

test('agrees with git', () => {
  const unit = fc.constantFrom(...'aaaabbbé//..@{ ~:*\\', '.lock');
  const property = fc.property(fc.string({ unit, maxLength: 5 }), (name) => {
    const { status } = spawnSync('git', ['check-ref-format', '--allow-onelevel', name]);
    expect(isRefName(name)).toBe(status === 0);
  });
  fc.assert(property, { numRuns: 60 });
});
