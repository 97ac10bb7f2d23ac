import type { Condition, Query, Reader, RecordKind, Records, Where } from 'millwright/sdk';

/** Every kind of record has an id, which the compiler cannot see while the kind is open. */
function withId<Kind extends RecordKind>(id: Condition<number>, where?: Where<Kind>): Where<Kind> {
  return { ...where, id } as Where<Kind>;
}

/** The records with these ids, in one query. */
export async function byId<Kind extends RecordKind>(
  store: Reader,
  kind: Kind,
  ids: readonly number[],
): Promise<Map<number, Records[Kind]>> {
  if (ids.length === 0) return new Map();
  const where = withId<Kind>({ in: [...new Set(ids)] });
  return new Map((await store.find(kind, { where })).map((record) => [record.id, record]));
}

/** The first records that match, and how many do. They are counted only if there may be more. */
export async function some<Kind extends RecordKind>(
  store: Reader,
  kind: Kind,
  query: Query<Kind> & { readonly limit: number },
): Promise<{ records: Records[Kind][]; total: number }> {
  const records = await store.find(kind, query);
  const isAll = records.length < query.limit && !query.offset;
  return { records, total: isAll ? records.length : await store.count(kind, query.where) };
}

/** A page of a history, newest first. It is paged by id, so an old page costs no more than the first. */
export async function slice<Kind extends RecordKind>(
  store: Reader,
  kind: Kind,
  page: { where?: Where<Kind>; before: number | undefined; limit: number },
): Promise<{ records: Records[Kind][]; older: number | null }> {
  const where = withId({ lt: page.before }, page.where);
  const found = await store.find(kind, { where, order: ['-id'], limit: page.limit + 1 });
  const records = found.slice(0, page.limit);
  return { records, older: found.length > page.limit ? (records.at(-1)?.id ?? null) : null };
}

/** Node 20 has no `Map.groupBy`. */
export function groupBy<Item, Key>(
  items: readonly Item[],
  keyOf: (item: Item) => Key,
): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group === undefined) groups.set(keyOf(item), [item]);
    else group.push(item);
  }
  return groups;
}
