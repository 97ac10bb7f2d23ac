import { resolve } from 'node:path';
import { defineService, Host, token, UserError, z } from 'millwright/sdk';

export const IN_MEMORY = ':memory:';

/** Where the database is. It is a service of its own so that a command can ask without opening it. */
export const DatabasePlace = token<{ readonly file: string }>('databasePlace');

export const databasePlace = defineService({
  provides: DatabasePlace,
  needs: { host: Host },
  settings: {
    'db.url': z
      .string()
      .regex(/^sqlite:./, 'expected "sqlite:" and a file, such as "sqlite:state.sqlite"')
      .default('sqlite:state.sqlite'),
  },
  create(self, { host }) {
    const url = self.options['db.url'];
    return {
      api: { file: sqliteFileOf(url, host.stateDir) },
      reconfigService(options) {
        if (url === options['db.url']) return;
        throw new UserError('db.url: a running master cannot change its database. Restart it.');
      },
    };
  },
});

/** The file that a `sqlite:` URL names. A relative path starts in the state folder. */
function sqliteFileOf(url: string, stateDir: string): string {
  // Buildbot writes a file beside the master as `sqlite:///state.sqlite`.
  const path = url.replace(/^sqlite:(\/\/\/(?=[^/]+$)|\/\/)?/, '');
  return path === IN_MEMORY ? path : resolve(stateDir, path);
}
