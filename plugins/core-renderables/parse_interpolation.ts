import { suggest } from 'millwright/sdk';
import {
  FormatError,
  indexOutsideParentheses,
  type Placeholder,
  parseFormat,
} from './parse_format.ts';

const SELECTORS = ['prop', 'src', 'kw', 'secret', 'worker'] as const;
const ATTRIBUTES = ['branch', 'revision', 'repository', 'project', 'codebase', 'ssid'];
const DEEPEST_NESTING = 16;

/** Where a substitution finds its value. */
export interface Lookup {
  readonly selector: (typeof SELECTORS)[number];
  /** Empty unless the selector is `src`. */
  readonly codebase: string;
  readonly name: string;
}

/** What an operator makes of a value that counts, and of one that does not. */
interface Choice {
  readonly counts: 'when-set' | 'when-true';
  readonly ifSo: Interpolation | 'value';
  readonly ifNot: Interpolation;
}

/** A placeholder such as `%(prop:branch:-main)s`. */
interface Substitution extends Placeholder {
  readonly lookup: Lookup;
  readonly choice: Choice;
}

/** A parsed format of `Interpolate`. */
export type Interpolation = readonly (string | Substitution)[];

/** Parses a format of named placeholders, or throws a `FormatError`. */
export function parseInterpolation(format: string, keywords: readonly string[]): Interpolation {
  function parse(text: string, offset: number, depth: number): Interpolation {
    if (depth > DEEPEST_NESTING) {
      throw new FormatError(offset, `placeholders are nested more than ${DEEPEST_NESTING} deep`);
    }
    return parseFormat(text, offset).map((part) => {
      if (typeof part === 'string') return part;
      if (part.key === null) throw new FormatError(part.position, 'write "%%" for a percent sign');
      const start = part.position + '%('.length;
      const { lookup, operation } = parseLookup(part.key, start);
      if (lookup.selector === 'kw' && operation === null && !keywords.includes(lookup.name)) {
        const hint = suggest(lookup.name, keywords);
        throw new FormatError(start, `kwargs has no "${lookup.name}".${hint}`);
      }
      const at = start + part.key.length - (operation?.length ?? 0);
      const choice = parseChoice(operation ?? '-', at, (inner, from) =>
        parse(inner, from, depth + 1),
      );
      return { ...part, lookup, choice };
    });
  }
  return parse(format, 0, 0);
}

function parseLookup(key: string, start: number): { lookup: Lookup; operation: string | null } {
  const [written = '', ...fields] = key.split(':');
  const selector = SELECTORS.find((known) => known === written);
  if (selector === undefined) {
    const hint = fields.length > 0 ? suggest(written, SELECTORS) : ` Did you mean "prop:${key}"?`;
    throw new FormatError(start, `expected a selector (${SELECTORS.join(', ')}).${hint}`);
  }
  const codebase = selector === 'src' ? (fields.shift() ?? '') : '';
  const name = fields.shift() ?? '';
  if (name === '') {
    const example = selector === 'src' ? 'src:CODEBASE:branch' : `${selector}:NAME`;
    throw new FormatError(start, `expected a name, as in "%(${example})s"`);
  }
  if (selector === 'src' && !ATTRIBUTES.includes(name)) {
    const hint = suggest(name, ATTRIBUTES) || ` It has ${ATTRIBUTES.join(', ')}.`;
    throw new FormatError(start, `a source stamp has no "${name}".${hint}`);
  }
  const operation = fields.length > 0 ? fields.join(':') : null;
  return { lookup: { selector, codebase, name }, operation };
}

function parseChoice(
  operation: string,
  start: number,
  parse: (text: string, offset: number) => Interpolation,
): Choice {
  const part = (from: number, to?: number): Interpolation =>
    parse(operation.slice(from, to), start + from);
  const operator = /^(?:[-~+]|#?\?)/.exec(operation)?.[0];
  if (operator === undefined) {
    throw new FormatError(start, 'expected "-", "~", "+", "?" or "#?" after ":"');
  }
  const counts = operator === '~' || operator === '#?' ? 'when-true' : 'when-set';
  if (operator === '-' || operator === '~') return { counts, ifSo: 'value', ifNot: part(1) };
  if (operator === '+') return { counts, ifSo: part(1), ifNot: [] };
  const [delimiter = '('] = operation.slice(operator.length);
  const first = operator.length + delimiter.length;
  const middle = delimiter === '(' ? -1 : indexOutsideParentheses(operation, delimiter, first);
  if (middle < 0) {
    throw new FormatError(start, `expected two choices, as in ":${operator}|yes|no"`);
  }
  return { counts, ifSo: part(first, middle), ifNot: part(middle + delimiter.length) };
}
