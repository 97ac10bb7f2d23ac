import { existsSync } from 'node:fs';
import { defineService, Host, Upkeep, UserError, z } from 'millwright/sdk';
import { backUpSqlite } from './back_up_sqlite.ts';
import { copyDatabase } from './copy_database.ts';
import { DatabasePlace, IN_MEMORY, isPostgresUrl } from './database_place.ts';
import { openDatabase } from './open_database.ts';
import { openSqlite } from './open_sqlite.ts';
import { placeOf } from './servers/open_server.ts';
import type { Opening } from './sql.ts';

export const upkeep = defineService({
  provides: Upkeep,
  needs: { place: DatabasePlace, host: Host },
  create(self, { place, host }) {
    /** A command does not join the masters. */
    const visit: Opening = {
      lease: 60,
      stopping: host.stopping,
      mayMigrate: true,
      onEvent() {},
      onFenced() {},
      onCutOff() {},
    };

    function existingFile(refusal: string): string {
      if ('url' in place) throw new UserError(`the database is on a server. ${refusal}`);
      if (place.file === IN_MEMORY) throw new UserError('the database is kept in memory only');
      if (existsSync(place.file)) return place.file;
      throw new UserError(
        `there is no database at ${place.file}. A master makes it when it first runs.`,
      );
    }

    const api: Upkeep = {
      backUp: async (target) =>
        backUpSqlite(existingFile('Back it up with pg_dump or mariadb-dump.'), target),
      async upgrade() {
        if ('file' in place) existingFile('');
        const { upgrade, close } = await openDatabase(place, visit);
        await close();
        return upgrade;
      },
      async moveTo(url) {
        const file = existingFile('Only a SQLite database can be moved.');
        if (!isPostgresUrl(url))
          throw new UserError('expected to move it to "postgresql://USER:PASSWORD@HOST/NAME"');
        const from = await openSqlite(file);
        try {
          const to = await openDatabase({ url }, visit);
          return await copyDatabase(from, to, placeOf(url)).finally(to.close);
        } finally {
          await from.close();
        }
      },
    };
    const start = (): void =>
      host.onControl('backup', (file) => api.backUp(z.string().parse(file)), self.signal);
    return { api, start };
  },
});
