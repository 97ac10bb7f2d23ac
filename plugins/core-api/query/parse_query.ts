import { HttpError, suggest, z } from 'millwright/sdk';
import { type Filter, OPERATORS, type Scalar } from './filter.ts';
import { nameOf, type ValueType } from './value_types.ts';

/** What a query string asks for. */
export interface ApiQuery {
  /** All of them, unless it names some. */
  readonly fields: readonly string[];
  readonly filters: readonly Filter[];
  readonly order: readonly { readonly field: string; readonly descending: boolean }[];
  readonly limit: number | undefined;
  readonly offset: number;
  /** The names of the properties to include, or `*`. */
  readonly properties: readonly string[];
}

type Fields = Readonly<Record<string, { readonly type: ValueType }>>;

/** SQLite refuses an expression of more than 1,000 terms, and a value may make two. */
const MAX_PARAMETERS = 400;
const KEYWORDS = ['field', 'order', 'limit', 'offset', 'property'];
const LARGEST_INT32 = 2 ** 31 - 1;
const truth = z.stringbool();

export const badQuery = (message: string): HttpError => new HttpError(400, message);

/** Reads a query string as Buildbot does. Each refusal names the parameter. */
export function parseQuery(search: URLSearchParams, fields: Fields): ApiQuery {
  if (search.size > MAX_PARAMETERS) {
    throw badQuery(`a query has at most ${MAX_PARAMETERS} parameters`);
  }
  const names = Object.keys(fields);
  function known(field: string, parameter: string): string {
    if (names.includes(field)) return field;
    throw badQuery(`${parameter}: no such field '${field}'.${suggest(field, names)}`);
  }
  const chosen = [...new Set(search.getAll('field'))].map((field) => known(field, 'field'));
  return {
    fields: chosen.length > 0 ? chosen : names,
    filters: [...new Set(search.keys())]
      .filter((parameter) => !KEYWORDS.includes(parameter))
      .map((parameter) => parseFilter(parameter, search.getAll(parameter), fields)),
    order: search.getAll('order').map((key) => ({
      field: known(key.replace(/^-/, ''), 'order'),
      descending: key.startsWith('-'),
    })),
    limit: parseCount(search, 'limit'),
    offset: parseCount(search, 'offset') ?? 0,
    properties: search.getAll('property'),
  };
}

function parseCount(search: URLSearchParams, name: string): number | undefined {
  const text = search.get(name)?.trim();
  if (text === undefined) return undefined;
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw badQuery(`invalid ${name}: expected a whole number from 0 up`);
}

function parseFilter(parameter: string, texts: readonly string[], fields: Fields): Filter {
  const [field = '', given = 'eq', ...surplus] = parameter.split('__');
  const type = Object.hasOwn(fields, field) ? fields[field]?.type : undefined;
  if (type === undefined) {
    const hint = suggest(field, [...Object.keys(fields), ...KEYWORDS]);
    throw badQuery(`unrecognized query parameter '${parameter}'.${hint}`);
  }
  const refuse = (why: string): HttpError => badQuery(`invalid filter ${parameter}: ${why}`);
  const written = OPERATORS.find((it) => it === given && surplus.length === 0);
  if (written === undefined) throw refuse(`the operators are ${OPERATORS.join(', ')}`);
  const operator = written === 'eq' ? 'in' : written === 'ne' ? 'notin' : written;
  if (nameOf(type.items ?? type) === 'object') throw refuse(`${field} cannot be filtered`);
  if (type.items && operator !== 'contains') throw refuse(`it is a list; use ${field}__contains`);
  if (operator === 'contains' && !type.items && nameOf(type) !== 'string') {
    throw refuse(`${field} is neither a text nor a list`);
  }
  if (texts.length > 1 && operator.length === 2 && operator !== 'in') {
    throw refuse('it takes one value');
  }
  const [first = '', ...rest] = texts.map((text) => {
    const value = parseValue(text, type.items ?? type);
    if (value === undefined) throw refuse(`expected a value of type ${nameOf(type.items ?? type)}`);
    return value;
  });
  return { field, operator, values: [first, ...rest] };
}

function parseValue(text: string, type: ValueType): Scalar | undefined {
  switch (nameOf(type)) {
    case 'integer': {
      const isWhole = /^[+-]?\d{1,15}$/.test(text.trim());
      const fits = type.format !== 'int32' || Math.abs(Number(text)) <= LARGEST_INT32;
      return isWhole && fits ? Number(text) : undefined;
    }
    case 'number':
      return text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : undefined;
    case 'boolean':
      return truth.safeParse(text.trim()).data;
    default:
      return text.includes('\0') ? undefined : text;
  }
}
