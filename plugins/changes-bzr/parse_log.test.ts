import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseLog } from './parse_log.ts';

const RULE = '-'.repeat(60);

test('no message can pass for a field, a file or another revision', () => {
  const unit = fc.constantFrom('a', ' ', '\n', RULE, 'revno: 9', 'added:', '語', '\u2028');
  const revision = fc.record({
    comments: fc.string({ unit }).map((it) => it.trimEnd()),
    files: fc.array(fc.stringMatching(/^[a-z][a-z :]{0,40}[a-z]$/)),
  });
  const printed = ({ comments, files }) =>
    [RULE, 'revno: 3 [merge]', 'timestamp: Thu 1970-01-01 00:01:00 +0000', 'message:']
      .concat(comments.split('\n').map((line) => `  ${line}`))
      .concat(
        'added:',
        files.map((file) => `  ${file.padEnd(30)} id-1`),
        '',
      )
      .join('\n');
  fc.assert(
    fc.property(fc.array(revision), (revisions) => {
      expect(parseLog(revisions.map(printed).join(''))).toMatchObject(
        revisions.map((it) => ({ ...it, revno: '3', when: 60 })),
      );
    }),
  );
});
