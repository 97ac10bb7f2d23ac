import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cleanDiff } from './clean_diff.ts';

const diffOf = (line: string) => `diff --git a/f b/f\n--- a/f\n+++ b/f\n@@ -0,0 +1 @@\n+${line}\n`;

test('a diff reads the same however it was saved', () => {
  const ways = fc.constantFrom(
    (text: string) => Buffer.from(text),
    (text: string) => Buffer.from(`\ufeff${text}`),
    (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  );
  const line = fc.string({ unit: 'grapheme' });
  fc.assert(
    fc.property(line, ways, fc.boolean(), fc.boolean(), (line, save, asCrlf, isCut) => {
      const text = isCut ? diffOf(line).slice(0, -1) : diffOf(line);
      const cleaned = cleanDiff(save(asCrlf ? text.replaceAll('\n', '\r\n') : text));
      expect(cleaned).toEqual({ patch: Buffer.from(diffOf(line)), level: 1 });
    }),
  );
});

test("the files' own line ends and encodings stay", () => {
  const saved = Buffer.from(diffOf('caf\xe9\r'), 'latin1');
  expect(cleanDiff(saved)?.patch).toEqual(saved);
});

test('colours are dropped', () => {
  const coloured = diffOf('x').replace(/^.+$/gm, '\x1b[1m$&\x1b[m');
  expect(cleanDiff(Buffer.from(coloured))?.patch.toString()).toBe(diffOf('x'));
});

test.each([
  ['--- src/f\t(revision 3)\n+++ src/f\t(working copy)\n', 0],
  ['--- f.orig\n+++ f\n', 0],
  ['--- old/src/f\n+++ new/src/f\n', 1],
  ['--- /dev/null\n+++ b/f\n', 1],
  ['--- /dev/null\n+++ src/f\n', 0],
  ['diff --git a/logo.png b/logo.png\nGIT binary patch\n', 1],
  ['Dear all,\n---\nno diff here\n', undefined],
])('%j has the level %s', (text, level) => {
  expect(cleanDiff(Buffer.from(text))?.level).toBe(level);
});
