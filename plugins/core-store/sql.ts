import type { Knex } from 'knex';
import type { DatabaseUpgrade } from 'millwright/sdk';

/** A row as the driver returns it. */
export type Row = Record<string, unknown>;

/** Runs statements on one connection. */
export interface Sql {
  /** Writes statements in the database's dialect. It runs none. */
  readonly knex: Knex;
  all(statement: string, bindings?: readonly unknown[]): Promise<Row[]>;
}

/** Runs a statement that knex has written. */
export function run(sql: Sql, builder: { toSQL(): Knex.Sql }): Promise<Row[]> {
  const { sql: statement, bindings } = builder.toSQL();
  return sql.all(statement, bindings);
}

/** An open database. */
export interface Connections {
  /** The one connection that writes. */
  readonly writer: Sql;
  /** Sees only what is committed. Null where no second connection can be had. */
  readonly reader: Sql | null;
  /** What opening it did to its format. */
  readonly upgrade: DatabaseUpgrade;
  /** How a transaction begins. */
  readonly begin: string;
  /** Whether an error says that the database cannot be written now, but might be later. */
  isOutage(error: unknown): boolean;
  close(): Promise<void>;
}
