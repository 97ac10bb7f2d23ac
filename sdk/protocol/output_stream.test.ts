import fc from 'fast-check';
import { LONGEST_OUTPUT } from 'millwright/sdk';
import { expect, test } from 'vitest';
import { OutputStream } from './output_stream.ts';

/** The pieces that come out, when bytes go in with cuts at these places. */
function piecesOf(bytes, cuts = [], options = {}) {
  const pieces = [];
  const stream = new OutputStream({ encoding: 'utf-8', hide: [], ...options }, (it) =>
    pieces.push(it),
  );
  const places = [0, ...cuts.map((it) => it % (bytes.length + 1)).sort((a, b) => a - b)];
  for (const [index, from] of places.entries())
    stream.write(bytes.subarray(from, places[index + 1]));
  stream.end();
  return pieces;
}

const cuts = fc.array(fc.nat(), { maxLength: 12 });
const textOf = (...units) =>
  fc.string({ unit: fc.constantFrom(...units), maxLength: 40, size: 'max' });

test('any bytes decode as they would in one piece', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 60, size: 'max' }), cuts, (bytes, at) => {
      const whole = new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes);
      expect(piecesOf(Buffer.from(bytes), at).join('')).toBe(whole);
    }),
  );
});

test('pieces stop at line ends, and never inside one', () => {
  fc.assert(
    fc.property(textOf('a', '😀', '\r', '\n'), cuts, (text, at) => {
      const pieces = piecesOf(Buffer.from(text), at);
      expect(pieces.join('')).toBe(text);
      for (const [index, piece] of pieces.slice(0, -1).entries()) {
        expect(piece).toMatch(/[\r\n]$/);
        expect(piece.at(-1) + pieces[index + 1][0]).not.toBe('\r\n');
      }
    }),
  );
});

test('a fold splits neither a character nor a line end', () => {
  for (const awkward of ['😀', '\r\n']) {
    const before = 'x'.repeat(LONGEST_OUTPUT - 1);
    const pieces = piecesOf(Buffer.from(`${before}${awkward}y`));
    expect(pieces[0] === before).toBe(true);
    expect(pieces.slice(1).join('')).toBe(`${awkward}y`);
  }
});

test('secrets are hidden alike wherever reads end, also where they overlap', () => {
  const secrets = fc.array(fc.stringMatching(/^[ab](\n?[ab]){0,4}$/), {
    minLength: 1,
    maxLength: 3,
  });
  fc.assert(
    fc.property(textOf('a', 'b', '\n', 'c'), secrets, cuts, (text, values, at) => {
      const hide = values.map((secret) => [secret, '#']);
      const shown = piecesOf(Buffer.from(text), at, { hide }).join('');
      expect(shown).toBe(piecesOf(Buffer.from(text), [], { hide }).join(''));
      const isSecret = (index) =>
        values.some((it) =>
          [...it].some((_, back) => index >= back && text.startsWith(it, index - back)),
        );
      expect(shown.replaceAll('#', '')).toBe(
        [...text].filter((_, index) => !isSecret(index)).join(''),
      );
    }),
    { numRuns: 500 },
  );
});

test('a key is hidden with other line ends, and with its last one left off', () => {
  const hide = [['{\n  "key": "0123456789"\n}\n', '<key>']];
  const shown = (text) => piecesOf(Buffer.from(text), [], { hide }).join('');
  expect(shown('{\r\n  "key": "0123456789"\r\n}\r\n{}')).toBe('<key>\r\n{}');
  expect(shown('got {\n  "key": "0123456789"\n}.')).toBe('got <key>.');
});

test('other encodings come by label or by table', () => {
  expect(piecesOf(Buffer.from('é\n', 'utf16le'), [1, 3], { encoding: 'utf-16le' })).toEqual([
    'é\n',
  ]);
  const table = Array.from({ length: 256 }, (_, byte) => (byte === 0x82 ? 'é' : '?')).join('');
  expect(piecesOf(Buffer.from([0x82, 0]), [], { encoding: { table } })).toEqual(['é?']);
});
