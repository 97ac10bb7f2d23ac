import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cutText, oneLine } from './cut_text.ts';

test('cuts between characters as a reader sees them', () => {
  expect(cutText('größer als', { bytes: 8 })).toBe('grö…');
  expect(cutText('ab😀😀', { characters: 4 })).toBe('ab…');
  expect(cutText('ae\u0301xyz', { characters: 3 })).toBe('a…');
  expect(cutText('a🇩🇪🇫🇷', { characters: 8 })).toBe('a🇩🇪…');
  expect(cutText('fits', { bytes: 4 })).toBe('fits');
  expect(cutText('long', { bytes: 2 })).toBe('');
});

test('any text is cut to a whole start of itself within the limit', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme' }), fc.nat(30), (text, most) => {
      const byBytes = cutText(text, { bytes: most });
      const byCharacters = cutText(text, { characters: most });
      expect(Buffer.byteLength(byBytes)).toBeLessThanOrEqual(most);
      expect(byCharacters.length).toBeLessThanOrEqual(most);
      for (const cut of [byBytes, byCharacters]) {
        expect(cut.isWellFormed() && text.startsWith(cut.replace(/…$/, ''))).toBe(true);
      }
    }),
  );
});

test('oneLine leaves no kind of line break', () => {
  expect(oneLine('a\r\nb\u0085c\u2028d\0e\n')).toBe('a b c d e');
});
