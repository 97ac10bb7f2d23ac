// Types of columns that behave alike in every database: text is compared by its code points, and
// only a key on MariaDB has a limit that can be reached.
import type { Knex } from 'knex';

export type Table = Knex.CreateTableBuilder;
type Dialect = 'sqlite3' | 'postgresql' | 'mysql';

/** Of a knex, or of a table that it is making. */
export function dialectOf(maker: object): Dialect {
  const client = 'client' in maker ? maker.client : undefined;
  const dialect = client instanceof Object && 'dialect' in client ? client.dialect : undefined;
  return dialect === 'postgresql' || dialect === 'mysql' ? dialect : 'sqlite3';
}

function typed(table: Table, column: string, types: Record<Dialect, string>): Knex.ColumnBuilder {
  return table.specificType(column, types[dialectOf(table)]);
}

const POSTGRESQL_TEXT = 'text collate "C"';
const MARIADB_TEXT = 'character set utf8mb4 collate utf8mb4_nopad_bin';

export const id = (table: Table, column: string): Knex.ColumnBuilder =>
  typed(table, column, { sqlite3: 'integer', postgresql: 'bigint', mysql: 'bigint' });

export const flag = (table: Table, column: string, initial = false): Knex.ColumnBuilder =>
  table.boolean(column).notNullable().defaultTo(initial);

/** A short text, which can be part of an index. */
export const key = (table: Table, column: string, length = 255): Knex.ColumnBuilder =>
  typed(table, column, {
    sqlite3: 'text',
    postgresql: POSTGRESQL_TEXT,
    mysql: `varchar(${length}) ${MARIADB_TEXT}`,
  });

export const text = (table: Table, column: string): Knex.ColumnBuilder =>
  typed(table, column, {
    sqlite3: 'text',
    postgresql: POSTGRESQL_TEXT,
    mysql: `longtext ${MARIADB_TEXT}`,
  });

export const bytes = (table: Table, column: string): Knex.ColumnBuilder =>
  typed(table, column, { sqlite3: 'blob', postgresql: 'bytea', mysql: 'longblob' });
