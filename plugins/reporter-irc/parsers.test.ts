import fc from 'fast-check';
import { CANCELLED, EXCEPTION, FAILURE, SUCCESS, UsageError, WARNINGS } from 'millwright/sdk';
import { expect, test } from 'vitest';
import { parseForce } from './commands/parse_force.ts';
import { formatLine } from './network/format_line.ts';
import { eventsOf } from './notify_events.ts';
import { splitWords } from './split_words.ts';
import { timeSpan } from './wording.ts';

const tricky = fc.string({ unit: fc.constantFrom(...'ab "\'=,-\t\\é語“”😀') });
const anyText = fc.string({ unit: 'binary', maxLength: 300, size: 'max' });

test.for([
  ['  a \t b\u00a0', ['a', 'b']],
  [`it's the dogs' "big day"`, ["it's", 'the', "dogs'", 'big day']],
  ['a "b c', ['a', '"b', 'c']],
  ['--props=a="x y",b=\'\' “my builder” ""', ['--props=a=x y,b=', 'my builder', '']],
])('splits %s', ([line, words]) => {
  expect(splitWords(line)).toEqual(words);
});

test('any words come back from their quotes', () => {
  const word = tricky.map((it) => it.replaceAll('"', ''));
  fc.assert(
    fc.property(fc.array(word), (words) => {
      expect(splitWords(words.map((it) => `"${it}"`).join('  '))).toEqual(words);
    }),
  );
});

test('any line loses nothing but quotes and spaces, and is a wish or a usage error', () => {
  const bare = (text) => text.replace(/[\s"'“”‘’]/g, '');
  const piece = fc.oneof(tricky, fc.constantFrom('--branch', '--props=', '--', '--x', ' '));
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const words = splitWords(pieces.join(''));
      expect(bare(words.join(''))).toBe(bare(pieces.join('')));
      let wish = {};
      try {
        wish = parseForce(words);
      } catch (error) {
        if (!(error instanceof UsageError)) throw error;
      }
      expect(wish.branch ?? '').not.toMatch(/^-/);
    }),
  );
});

test('a force command is read as it was meant, wherever its options stand', () => {
  const name = fc.stringMatching(/^[a-z_][\w.]{0,10}$/);
  const value = fc.stringMatching(/^[a-z][a-z /']{0,10}[a-z]$/);
  const wishes = fc.record({
    builder: value,
    branch: value,
    reason: value,
    properties: fc.dictionary(name, value, { minKeys: 1, noNullPrototype: true }),
  });
  fc.assert(
    fc.property(wishes, fc.nat(2), fc.constantFrom('=', ' '), (wish, place, joint) => {
      const props = Object.entries(wish.properties).map(([key, it]) => `${key}="${it}"`);
      const options = `--branch${joint}"${wish.branch}" --props${joint}${props.join(',')}`;
      const line = [`"${wish.builder}"`, `"${wish.reason}"`].toSpliced(place, 0, options);
      expect(parseForce(splitWords(line.join(' ')))).toEqual(wish);
    }),
  );
});

test('any line fits, and has no control character but its colours', () => {
  const phrase = fc.oneof(anyText, fc.record({ text: anyText, result: fc.nat(6) }));
  fc.assert(
    fc.property(fc.array(phrase, { maxLength: 30 }), fc.nat(400), (phrases, bytes) => {
      const text = formatLine({ phrases }, bytes, true);
      expect(Buffer.byteLength(text)).toBeLessThanOrEqual(bytes);
      expect(text.replaceAll('\x03', '').replaceAll('\x0f', '')).not.toMatch(/[\p{Cc}\p{Cs}]/u);
    }),
  );
});

test.for([
  [null, FAILURE, 'failure'],
  [SUCCESS, CANCELLED, 'cancelled'],
  [SUCCESS, SUCCESS, 'success successToSuccess'],
  [SUCCESS, WARNINGS, 'warnings worse successToWarnings'],
  [WARNINGS, EXCEPTION, 'exception worse problem warningsToException'],
  [EXCEPTION, FAILURE, 'failure better exceptionToFailure'],
  [FAILURE, WARNINGS, 'warnings better recovery failureToWarnings'],
])('from %s to %s is %s', ([previousResult, result, events]) => {
  expect(eventsOf({ topic: 'finished', result, previousResult }).join(' ')).toBe(
    `finished ${events}`,
  );
});

test('times are given in their two largest units', () => {
  expect([0.2, 59.6, 125, 3605, 90_061].map(timeSpan)).toEqual([
    '0s',
    '1m',
    '2m 5s',
    '1h',
    '1d 1h',
  ]);
});
