import { resolve } from 'node:path';
import { defineService, Host, token, UserError, z } from 'millwright/sdk';

export const IN_MEMORY = ':memory:';

/** A `/`, `?` or `#` in a password would make part of it look like the database's name. */
const isServerUrl = (url: string): boolean =>
  /^(postgres|postgresql|mariadb|mysql):\/\//.test(url) &&
  URL.canParse(url) &&
  !/^\w+:\/\/[^/?#]*(#|[/?][^=]*@)/.test(url);

export const isPostgresUrl = (url: string): boolean => isServerUrl(url) && url.startsWith('p');

export type DatabasePlace = { readonly file: string } | { readonly url: string };

/** Where the database is. It is a service of its own so that a command can ask without opening it. */
export const DatabasePlace = token<DatabasePlace>('databasePlace');

export const databasePlace = defineService({
  provides: DatabasePlace,
  needs: { host: Host },
  settings: {
    'db.url': z
      .string()
      .refine(
        (url) => /^sqlite:./.test(url) || isServerUrl(url),
        'expected "sqlite:FILE", "postgresql://USER:PASSWORD@HOST/NAME" or the same with ' +
          '"mariadb:". Percent-encode the password.',
      )
      .default('sqlite:state.sqlite'),
  },
  create(self, { host }) {
    const url = self.options['db.url'];
    return {
      api: isServerUrl(url) ? { url } : { file: sqliteFileOf(url, host.stateDir) },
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
