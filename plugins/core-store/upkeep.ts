import { existsSync } from 'node:fs';
import { defineService, Host, Upkeep, UserError, z } from 'millwright/sdk';
import { backUpSqlite } from './back_up_sqlite.ts';
import { DatabasePlace, IN_MEMORY } from './database_place.ts';
import { openSqlite } from './open_sqlite.ts';

export const upkeep = defineService({
  provides: Upkeep,
  needs: { place: DatabasePlace, host: Host },
  create(self, { place, host }) {
    function existingFile(): string {
      if (place.file === IN_MEMORY) throw new UserError('the database is kept in memory only');
      if (existsSync(place.file)) return place.file;
      throw new UserError(
        `there is no database at ${place.file}. A master makes it when it first runs.`,
      );
    }

    const api: Upkeep = {
      backUp: async (target) => backUpSqlite(existingFile(), target),
      async upgrade() {
        const { upgrade, close } = await openSqlite(existingFile());
        await close();
        return upgrade;
      },
    };
    const start = (): void =>
      host.onControl('backup', (file) => api.backUp(z.string().parse(file)), self.signal);
    return { api, start };
  },
});
