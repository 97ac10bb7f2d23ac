import { randomBytes } from 'node:crypto';
import type { Knex } from 'knex';
import { type DatabaseUpgrade, messageOf, UserError } from 'millwright/sdk';
import { createSchema } from './migrations/001_create_schema.ts';

/** The one at index N takes a database from format N to N + 1. A released one never changes. */
export const MIGRATIONS: readonly ((knex: Knex) => Promise<void>)[] = [createSchema];

/** Backs a database up and brings it to the current format in one transaction, or leaves it untouched. */
export async function migrate(
  knex: Knex,
  where: string,
  migrations: typeof MIGRATIONS,
  backUp: (format: number) => Promise<string | null>,
): Promise<DatabaseUpgrade> {
  const format = await formatOf(knex, where);
  if (format > migrations.length) {
    throw new UserError(
      `the database ${where} was written by a newer Millwright (format ${format}; this one reads ` +
        `up to ${migrations.length}). Upgrade Millwright, or restore a backup.`,
    );
  }
  const upgrade = { database: where, previousFormat: format, format: migrations.length };
  if (format === migrations.length) return { ...upgrade, backup: null };
  const refuse = (error: unknown): never => {
    throw new UserError(
      `the database needs a migration, and was left as it is: ${messageOf(error)}`,
    );
  };
  const backup = format === 0 ? null : await backUp(format).catch(refuse);
  await knex.transaction(async (tx) => {
    if (format === 0) {
      await tx.schema.createTable('millwright', (table) => {
        table.integer('format').notNullable();
        table.string('installation', 32).notNullable();
      });
      await tx('millwright').insert({ format, installation: randomBytes(6).toString('hex') });
    }
    for (const migration of migrations.slice(format)) await migration(tx);
    await tx('millwright').update({ format: migrations.length });
  });
  return { ...upgrade, backup };
}

async function formatOf(knex: Knex, where: string): Promise<number> {
  if (await knex.schema.hasTable('millwright')) {
    return Number((await knex('millwright').first('format'))?.format);
  }
  if (await knex.schema.hasTable('builds')) {
    throw new UserError(`the database ${where} belongs to another program. Give db.url a new one.`);
  }
  return 0;
}
