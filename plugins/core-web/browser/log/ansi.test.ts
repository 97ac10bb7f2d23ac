import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseAnsi } from './ansi.ts';

test.each([
  ['1;31', { bold: true, color: 1 }],
  ['92;104', { color: 10, background: 12 }],
  ['38;5;196', { color: 'rgb(255,0,0)' }],
  ['48;5;232;4', { background: 'rgb(8,8,8)', underline: true }],
  ['38:2::1:2:999', { color: 'rgb(1,2,255)' }],
  ['31;39', {}],
  ['31;', {}],
])('reads the codes %s', (codes, look) => {
  expect(parseAnsi(`\x1b[${codes}mtext`).runs).toEqual([{ text: 'text', look }]);
});

test('a colour lasts into the next line', () => {
  expect(parseAnsi('b', parseAnsi('\x1b[32ma').look).runs[0].look).toEqual({ color: 2 });
});

test('keeps all text and no escape, and lets nothing but numbers into a colour', () => {
  const codes = fc
    .array(fc.oneof(fc.nat(300), fc.constantFrom(38, 48, 2, 5)))
    .map((it) => `\x1b[${it.join(';')}m`);
  const other = fc.constantFrom('\x1b[2K', '\x1b(B', '\x1b]0;title\x07', '\x1b[?25l');
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.oneof(codes, other), fc.string())), (parts) => {
      const { runs } = parseAnsi(parts.flat().join(''));
      expect(runs.map(({ text }) => text).join('')).toBe(parts.map(([, text]) => text).join(''));
      for (const { look } of runs) expect(String(look.color ?? 0)).toMatch(/^(\d+|rgb\([\d,]*\))$/);
    }),
  );
});
