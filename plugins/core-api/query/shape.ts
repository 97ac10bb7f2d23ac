import type { Json, JsonObject } from 'millwright/sdk';
import type { Services } from '../needs.ts';
import { type Filter, passes } from './filter.ts';
import type { ApiQuery } from './parse_query.ts';
import { objectOf, type ValueType } from './value_types.ts';

/** What a field may consult. */
export interface View extends Services {
  /** The names of the properties that were asked for. */
  readonly properties: readonly string[];
}

/** One field of an item of the API. */
export interface Field<Item> {
  readonly type: ValueType;
  /** Its value for each item. It gets a page at once, so that what it looks up takes one query. */
  values(items: readonly Item[], view: View): readonly Json[] | Promise<readonly Json[]>;
}

/** A sort of item, as the API names and describes it. */
export interface Described {
  readonly name: string;
  /** The key of the envelope. */
  readonly plural: string;
  readonly fields: Readonly<Record<string, { readonly type: ValueType }>>;
}

/** How some of the master's things look in the API. */
export interface Shape<Item> extends Described {
  readonly fields: Readonly<Record<string, Field<Item>>>;
}

/** A field that is worked out from each item alone. */
export function derived<Item>(
  type: ValueType,
  read: (item: Item, view: View) => Json,
): Field<Item> {
  return { type, values: (items, view) => items.map((item) => read(item, view)) };
}

/** The shape of items whose keys are already those of the API. */
export function plainShape<Key extends string>(
  name: string,
  plural: string,
  types: Readonly<Record<Key, ValueType>>,
): Shape<Readonly<Record<Key, Json>>> {
  const fields = (Object.keys(types) as Key[]).map((key) => [
    key,
    derived(types[key], (item: Readonly<Record<Key, Json>>) => item[key]),
  ]);
  return { name, plural, fields: Object.fromEntries(fields) };
}

export function typeOf({ fields }: Described): ValueType {
  return objectOf(Object.fromEntries(Object.entries(fields).map(([key, it]) => [key, it.type])));
}

/** Items as the API shows them. */
export async function present<Item>(
  shape: Shape<Item>,
  items: readonly Item[],
  view: View,
  fields: readonly string[] = Object.keys(shape.fields),
): Promise<JsonObject[]> {
  if (items.length === 0) return [];
  const columns = await Promise.all(fields.map((name) => shape.fields[name]?.values(items, view)));
  return items.map((_, row) => {
    const shown: Record<string, Json> = {};
    for (const [index, name] of fields.entries()) shown[name] = columns[index]?.[row] ?? null;
    return shown;
  });
}

/** Answers a query on a short list that is not in the database. */
export function select(
  items: readonly JsonObject[],
  { filters, order, offset, limit = items.length, fields }: ApiQuery,
): { page: JsonObject[]; total: number } {
  const holds = (item: JsonObject, filter: Filter): boolean =>
    passes(item[filter.field] ?? null, filter);
  const matching = items.filter((item) => filters.every((filter) => holds(item, filter)));
  for (const { field, descending } of order.toReversed()) {
    matching.sort((a, b) => {
      const [left, right] = [a[field] ?? '', b[field] ?? ''];
      return (Number(left > right) - Number(left < right)) * (descending ? -1 : 1);
    });
  }
  const page = matching
    .slice(offset, offset + limit)
    .map((item) => Object.fromEntries(fields.map((name) => [name, item[name] ?? null])));
  return { page, total: matching.length };
}
