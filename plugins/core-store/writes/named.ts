import type { Records } from 'millwright/sdk';
import { insert, selectOne, update } from '../rows.ts';
import type { Row, Sql } from '../sql.ts';
import { decode, encode, sqlName } from '../tables.ts';

type NamedKind = 'masters' | 'builders' | 'workers' | 'schedulers' | 'changeSources';

/** Finds the record with a name, or makes it, and sets the values that differ. */
export async function saveNamed<Kind extends NamedKind>(
  sql: Sql,
  kind: Kind,
  name: string,
  values: Row = {},
): Promise<Records[Kind]> {
  const row = await selectOne(sql, kind, { name });
  const changes = Object.entries(values).filter(
    ([field, value]) => value !== undefined && row?.[sqlName(field)] !== encode(kind, field, value),
  );
  if (row !== undefined) {
    await update(sql, kind, { id: row.id }, Object.fromEntries(changes));
    return { ...decode(kind, row), ...Object.fromEntries(changes) };
  }
  const id = await insert(sql, kind, { name, ...Object.fromEntries(changes) });
  return decode(kind, (await selectOne(sql, kind, { id })) ?? {});
}
