import { UserError } from 'millwright/sdk';

/** A mistake in a format. */
export class FormatError extends UserError {
  override name = 'FormatError';

  constructor(position: number, mistake: string) {
    super(`at character ${position + 1}: ${mistake}`);
  }
}

/** How a value is written: what follows `%` or `%(key)`, such as `s` or `05d`. */
interface Conversion {
  readonly padding: 'before' | 'after' | 'zeros';
  readonly width: number;
  readonly precision: number | null;
  readonly letter: string;
}

/** A place for a value. Positions count from the start of the outermost format. */
export interface Placeholder {
  readonly position: number;
  /** What stands between its parentheses, or null for a positional one. */
  readonly key: string | null;
  readonly conversion: Conversion;
}

const CONVERSION = /^(-|0)?([1-9]\d?)?(?:\.(\d\d?))?([sdifx])/;
const LONGEST_CONVERSION = '-99.99s'.length;

/** Splits a format in the style of `printf` into texts and placeholders. It starts at `offset`. */
export function parseFormat(format: string, offset = 0): (string | Placeholder)[] {
  const parts: (string | Placeholder)[] = [];
  let done = 0;
  for (let start = format.indexOf('%'); start >= 0; start = format.indexOf('%', done)) {
    parts.push(format.slice(done, start));
    if (format[start + 1] === '%') {
      parts.push('%');
      done = start + 2;
      continue;
    }
    const hasKey = format[start + 1] === '(';
    const keyEnd = hasKey ? indexOutsideParentheses(format, ')', start + 2) : start;
    if (keyEnd < 0) throw new FormatError(offset + start, 'this "%(" has no matching ")"');
    const match = CONVERSION.exec(format.slice(keyEnd + 1, keyEnd + 1 + LONGEST_CONVERSION));
    if (match === null) {
      const advice = hasKey ? 'expected "s" after this ")"' : 'write "%%" for a percent sign';
      throw new FormatError(offset + keyEnd, advice);
    }
    const key = hasKey ? format.slice(start + 2, keyEnd) : null;
    parts.push({ position: offset + start, key, conversion: conversionOf(match) });
    done = keyEnd + 1 + match[0].length;
  }
  return [...parts, format.slice(done)];
}

function conversionOf([, flag, width, precision, letter = 's']: RegExpExecArray): Conversion {
  return {
    padding: flag === '-' ? 'after' : flag === '0' ? 'zeros' : 'before',
    width: Number(width ?? 0),
    precision: precision === undefined ? null : Number(precision),
    letter,
  };
}

/** Like `indexOf`, but it passes over what stands in parentheses. */
export function indexOutsideParentheses(text: string, wanted: string, from: number): number {
  let depth = 0;
  for (let index = from; index < text.length; index++) {
    if (depth === 0 && text.startsWith(wanted, index)) return index;
    if (text[index] === '(') depth++;
    if (text[index] === ')') depth--;
  }
  return -1;
}
