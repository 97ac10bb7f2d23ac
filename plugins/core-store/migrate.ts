import { randomBytes } from 'node:crypto';
import type { Knex } from 'knex';
import { UserError } from 'millwright/sdk';
import { createSchema } from './migrations/001_create_schema.ts';

/** The one at index N takes a database from format N to N + 1. A released one never changes. */
const MIGRATIONS: readonly ((knex: Knex) => Promise<void>)[] = [createSchema];

/** Brings a database to the current format in one transaction, or refuses it untouched. */
export async function migrate(knex: Knex, where: string): Promise<void> {
  const format = await formatOf(knex, where);
  if (format > MIGRATIONS.length) {
    throw new UserError(
      `the database ${where} was written by a newer Millwright (format ${format}; this one reads ` +
        `up to ${MIGRATIONS.length}). Upgrade Millwright, or restore a backup.`,
    );
  }
  if (format === MIGRATIONS.length) return;
  await knex.transaction(async (tx) => {
    if (format === 0) {
      await tx.schema.createTable('millwright', (table) => {
        table.integer('format').notNullable();
        table.string('installation', 32).notNullable();
      });
      await tx('millwright').insert({ format, installation: randomBytes(6).toString('hex') });
    }
    for (const migration of MIGRATIONS.slice(format)) await migration(tx);
    await tx('millwright').update({ format: MIGRATIONS.length });
  });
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
