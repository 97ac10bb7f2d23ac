import type { Json } from 'millwright/sdk';
import { FormatError, type Placeholder } from './parse_format.ts';

/** Writes a value into its placeholder. Null is empty, and a list or an object is JSON. */
export function formatValue(value: Json, { conversion, position }: Placeholder): string {
  const { letter, precision, padding, width } = conversion;
  if (letter === 's') {
    const text = textOf(value).slice(0, precision ?? undefined);
    return padding === 'after' ? text.padEnd(width) : text.padStart(width);
  }
  const isNumeric = typeof value !== 'object' && String(value).trim() !== '';
  const number = isNumeric ? Number(value) : Number.NaN;
  if (!Number.isFinite(number)) throw new FormatError(position, `"%${letter}" needs a number`);
  const size = Math.abs(number);
  const digits =
    letter === 'f'
      ? size.toFixed(precision ?? 6)
      : Math.trunc(size)
          .toString(letter === 'x' ? 16 : 10)
          .padStart(precision ?? 0, '0');
  const sign = (letter === 'f' ? number : Math.trunc(number)) < 0 ? '-' : '';
  if (padding === 'zeros') return sign + digits.padStart(width - sign.length, '0');
  return padding === 'after' ? (sign + digits).padEnd(width) : (sign + digits).padStart(width);
}

function textOf(value: Json): string {
  if (value === null) return '';
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}
