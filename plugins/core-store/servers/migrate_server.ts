import knexFor, { type Knex } from 'knex';
import type { DatabaseUpgrade } from 'millwright/sdk';
import { MIGRATIONS, migrate } from '../migrate.ts';

/** knex would write to the console. */
export const QUIET = { warn() {}, error() {} };

/** Brings the schema on a server up to date, through a connection of its own. */
export async function migrateServer(
  config: Pick<Knex.Config, 'client' | 'connection'>,
  place: string,
  mayMigrate: boolean,
): Promise<DatabaseUpgrade> {
  const knex = knexFor({ ...config, pool: { min: 0, max: 1 }, log: QUIET });
  try {
    return await migrate(knex, place, MIGRATIONS, async () => {
      if (mayMigrate) return null;
      throw new Error('stop every master, back the database up, and run "kernel upgrade"');
    });
  } finally {
    await knex.destroy();
  }
}
