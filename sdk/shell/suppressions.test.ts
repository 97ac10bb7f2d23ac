import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseSuppressions, suppresses } from './suppressions.ts';

test('a written line covers its own warning, and none outside its range', () => {
  const word = fc.stringMatching(/^[a-z][a-z/_]{0,8}$/);
  const entry = fc.record({
    file: word,
    text: fc.array(word, { minLength: 1 }).map((words) => words.join(': ')),
    first: fc.nat(999),
    length: fc.nat(9),
    gap: fc.constantFrom('', ' ', '\t '),
    end: fc.constantFrom('\n', '\r\n', ''),
  });
  fc.assert(
    fc.property(entry, ({ file, text, first, length, gap, end }) => {
      const range = length === 0 ? first : `${first}-${first + length}`;
      const line = ['', file, ':', text, ':', range, end].join(gap);
      const [only, ...others] = parseSuppressions(`# a: comment\n\n${line}`, 'known.txt');
      const covered = [first - 1, first, first + length, first + length + 1].map((number) =>
        suppresses(only, [`${file}.c`, number, `about ${text}`]),
      );
      expect([covered, others]).toEqual([[false, true, true, false], []]);
      expect(suppresses(only, [`-${file}`, first, text])).toBe(false);
    }),
  );
});

test.each(['no colon', 'a.c : (', 'a.c :'])('names the place of the malformed line %s', (line) => {
  expect(() => parseSuppressions(`a : b\n${line}`, 'known.txt')).toThrow('known.txt, line 2: ');
});
