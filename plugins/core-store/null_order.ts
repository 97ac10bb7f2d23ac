import type { Knex } from 'knex';

/** As `table.column`, for a database that by itself sorts null after every value. */
export const nullableColumns = new WeakMap<Knex, ReadonlySet<string>>();

/** What makes null sort before every value. Said of another column, it would rule out its index. */
export function nullOrder(
  knex: Knex,
  column: string,
  isDown: boolean,
): 'first' | 'last' | undefined {
  if (!nullableColumns.get(knex)?.has(column)) return undefined;
  return isDown ? 'last' : 'first';
}
