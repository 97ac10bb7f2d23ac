import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FormatError } from './parse_format.ts';
import { parseInterpolation } from './parse_interpolation.ts';

/** A tree as the generator below makes it: adjacent texts joined, and no positions. */
function shapeOf(parts) {
  const shape = [''];
  for (const part of parts) {
    if (typeof part === 'string') {
      shape[shape.length - 1] += part;
      continue;
    }
    const { counts, ifSo, ifNot } = part.choice;
    shape.push(
      [part.lookup.name, counts, ifSo === 'value' ? ifSo : shapeOf(ifSo), shapeOf(ifNot)],
      '',
    );
  }
  return shape;
}

const text = fc.string({
  unit: fc.constantFrom('a', 's', '%', ':', '-', ' ', '()', '€', '😀'),
  maxLength: 4,
});
const { tree } = fc.letrec((tie) => ({
  tree: fc.oneof(
    { maxDepth: 3 },
    text.map((it) => ({ format: it.replaceAll('%', '%%'), shape: [it] })),
    fc
      .tuple(text, fc.constantFrom('-', '~', '+', '?', '#?'), tie('tree'), tie('tree'), text)
      .map(([before, operator, a, b, after]) => {
        const isTernary = operator.endsWith('?');
        const operand = isTernary ? `|${a.format}|${b.format}` : a.format;
        const counts = operator === '~' || operator === '#?' ? 'when-true' : 'when-set';
        const branches = isTernary
          ? [a.shape, b.shape]
          : operator === '+'
            ? [a.shape, ['']]
            : ['value', a.shape];
        const [start, end] = [before, after].map((it) => it.replaceAll('%', '%%'));
        return {
          format: `${start}%(prop:x:${operator}${operand})s${end}`,
          shape: [before, ['x', counts, ...branches], after],
        };
      }),
  ),
}));

test('reads back any format that was written from a tree', () => {
  fc.assert(
    fc.property(tree, ({ format, shape }) => {
      expect(shapeOf(parseInterpolation(format, []))).toEqual(shape);
    }),
  );
});

test('accepts any text, or refuses it at a position inside it', () => {
  const unit = fc.constantFrom(
    '%',
    '%(',
    '%(prop:x',
    '(',
    ')',
    ')s',
    'src',
    ':',
    ':-',
    ':#?',
    '|',
    'x',
  );
  fc.assert(
    fc.property(fc.string({ unit }), (format) => {
      try {
        parseInterpolation(format, []);
      } catch (error) {
        expect(error).toBeInstanceOf(FormatError);
        expect(Number(/\d+/.exec(error.message)[0])).toBeLessThanOrEqual(format.length);
      }
    }),
    { numRuns: 1000 },
  );
});

test('refuses nesting without end', () => {
  const format = `${'%(prop:x:-'.repeat(5000)}${')s'.repeat(5000)}`;
  expect(() => parseInterpolation(format, [])).toThrow('nested more than 16 deep');
});
