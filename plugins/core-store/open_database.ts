import { type DatabasePlace, isPostgresUrl } from './database_place.ts';
import { openSqlite } from './open_sqlite.ts';
import { openServer } from './servers/open_server.ts';
import type { Connections, Opening } from './sql.ts';

/** Opens a database. A server's driver is loaded only now. */
export function openDatabase(place: DatabasePlace, opening: Opening): Promise<Connections> {
  if ('file' in place) return openSqlite(place.file);
  const { url } = place;
  return openServer(url, async (name) =>
    isPostgresUrl(url)
      ? (await import('./postgresql/open_postgres.ts')).openPostgres(url, name, opening)
      : (await import('./mariadb/open_mariadb.ts')).openMariadb(url, name, opening),
  );
}
