import type { JsonObject, Query, RecordKind, Records, Where } from 'millwright/sdk';
import type { Services } from '../needs.ts';
import { type ColumnName, Columns, type StoredField } from './columns.ts';
import { type ApiQuery, badQuery } from './parse_query.ts';
import { type Field, present, type Shape, typeOf, type View } from './shape.ts';
import { orNull } from './value_types.ts';

/** How many records are in memory at once while a list streams. */
const PAGE_SIZE = 250;

/** The most items of a list that is not in the order of its ids, and so cannot be read in pages. */
export const MAX_SORTED = 10_000;

type Fields<Kind extends RecordKind> = Readonly<Record<string, StoredField<Kind>>>;

/** A kind of stored record as the API shows it. Filters, order and paging all run in SQL. */
export class Resource<Kind extends RecordKind> implements Shape<Records[Kind]> {
  readonly kind: Kind;
  readonly name: string;
  readonly plural: string;
  readonly fields: Fields<Kind>;
  readonly #columns: Columns<Kind>;

  constructor(kind: Kind, name: string, fields: (columns: Columns<Kind>) => Fields<Kind>) {
    this.kind = kind;
    this.name = name;
    this.plural = name.endsWith('ch') ? `${name}es` : `${name}s`;
    this.#columns = new Columns(kind);
    this.fields = fields(this.#columns);
  }

  /** The items with these ids, by id. */
  async load(ids: readonly (number | null)[], view: View): Promise<Map<number | null, JsonObject>> {
    const wanted = [...new Set(ids)].filter((id) => id !== null);
    if (wanted.length === 0) return new Map();
    const where = this.#columns.test('id', { in: wanted });
    const records = await view.store.find(this.kind, { where });
    const items = await present(this, records, view);
    return new Map(records.map(({ id }, index) => [id, items[index] ?? {}]));
  }

  /** A field of another record that holds one of these items whole. */
  embedded<Owner>(idOf: (owner: Owner) => number | null): Field<Owner> {
    return {
      type: orNull(typeOf(this)),
      values: async (owners, view) => {
        const found = await this.load(owners.map(idOf), view);
        return owners.map((owner) => found.get(idOf(owner)) ?? null);
      },
    };
  }

  /** The text of the answer to a query, in pieces. A bad query throws before the first. */
  async *list(scope: Where<Kind>, query: ApiQuery, view: View): AsyncGenerator<string> {
    const where = this.#allOf([scope, ...this.#conditions(query, view)]);
    const order = this.#order(query);
    const isById = order.length === 1 && /^-?id$/.test(String(order[0]));
    const { offset, limit: asked = Number.POSITIVE_INFINITY } = query;
    const limit = isById ? asked : Math.min(asked, MAX_SORTED);
    const pages = isById
      ? this.#pagesById({ where, order, offset, limit }, view)
      : pagesOf(await view.store.find(this.kind, { where, order, offset, limit }));
    let sent = 0;
    yield `{"${this.plural}":[`;
    for await (const page of pages) {
      const items = JSON.stringify(await present(this, page, view, query.fields)).slice(1, -1);
      yield sent === 0 ? items : `,${items}`;
      sent += page.length;
    }
    const sawTheEnd = sent < limit && (sent > 0 || offset === 0);
    const total = sawTheEnd ? offset + sent : await view.store.count(this.kind, where);
    const wasCapped = limit < asked && offset + sent < total;
    yield `],"meta":${JSON.stringify({ total, ...(wasCapped && { truncated: true }) })}}`;
  }

  /** Each page starts after the last id of the one before, so writes meanwhile shift nothing. */
  async *#pagesById(
    { where, order, offset, limit }: Required<Query<Kind>>,
    { store }: Services,
  ): AsyncGenerator<Records[Kind][]> {
    let position: Query<Kind> = { where, offset };
    for (let left = limit; left > 0; left -= PAGE_SIZE) {
      const page = await store.find(this.kind, {
        ...position,
        order,
        limit: Math.min(left, PAGE_SIZE),
      });
      const last = page.at(-1);
      if (last !== undefined) yield page;
      if (last === undefined || page.length < PAGE_SIZE) return;
      const beyond = this.#columns.test('id', { [order[0] === 'id' ? 'gt' : 'lt']: last.id });
      position = { where: this.#allOf([where, beyond]) };
    }
  }

  #conditions({ filters }: ApiQuery, services: Services): Where<Kind>[] {
    return filters.map((filter) => {
      const where = this.fields[filter.field]?.where?.(filter, services);
      if (where === undefined) throw badQuery(`invalid filter: ${filter.field} cannot be filtered`);
      return where;
    });
  }

  #order({ order }: ApiQuery): Required<Query<Kind>>['order'] {
    const keys = order.map(({ field, descending }): ColumnName<Kind> | `-${ColumnName<Kind>}` => {
      const column = this.fields[field]?.column;
      if (column === undefined) throw badQuery(`order: ${field} cannot be sorted`);
      return descending ? `-${column}` : column;
    });
    return keys.length > 0 ? keys : ['id'];
  }

  #allOf(and: readonly Where<Kind>[]): Where<Kind> {
    return { and } as Where<Kind>;
  }
}

function* pagesOf<Item>(items: readonly Item[]): Generator<Item[]> {
  for (let at = 0; at < items.length; at += PAGE_SIZE) yield items.slice(at, at + PAGE_SIZE);
}
