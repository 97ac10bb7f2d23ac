import knexFor, { type Knex } from 'knex';
import { type DatabaseUpgrade, UserError } from 'millwright/sdk';
import { nullableColumns } from '../null_order.ts';
import type { Link } from '../servers/link.ts';
import { migrateServer, QUIET } from '../servers/migrate_server.ts';

/** Any number will do, so long as every version uses the same. */
const MIGRATION_LOCK = 0x6d696c6c;

/** Brings the schema up to date, closes the link, and returns what writes statements for it. */
export async function migratePostgres(
  link: Link,
  url: string,
  place: string,
  mayMigrate: boolean,
): Promise<{ knex: Knex; upgrade: DatabaseUpgrade }> {
  try {
    const [server] = await link.all('show server_encoding');
    if (server?.server_encoding !== 'UTF8')
      throw new UserError(`the database ${place} must have the encoding UTF8`);
    await link.all(`select pg_advisory_lock(${MIGRATION_LOCK})`);
    const connection = { connectionString: url };
    const upgrade = await migrateServer({ client: 'pg', connection }, place, mayMigrate);
    const knex = knexFor({ client: 'pg', log: QUIET });
    const columns = await link.all(`
      select attrelid::regclass || '.' || attname as name from pg_attribute
      join pg_class on pg_class.oid = attrelid
      where not attnotnull and relkind = 'r' and relnamespace = current_schema()::regnamespace`);
    nullableColumns.set(knex, new Set(columns.map(({ name }) => String(name))));
    return { knex, upgrade };
  } finally {
    await link.close();
  }
}
