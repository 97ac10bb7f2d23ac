import { join } from 'node:path';
import { defineChangeSource, Host, Secrets, UserError, withSsh } from 'millwright/sdk';
import { follow } from './follow.ts';
import { gerritOptions } from './options.ts';
import { Server } from './server.ts';

/**
 * Follows a Gerrit server's events over SSH.
 *
 * @example
 * GerritChangeSource({ gerritServer: 'review.example.org', username: 'ci' });
 */
export const GerritChangeSource = defineChangeSource({
  type: 'GerritChangeSource',
  options: gerritOptions,
  needs: { host: Host, secrets: Secrets },
  identify: ({ username, gerritServer, gerritPort }) =>
    `GerritChangeSource:${username}@${gerritServer}:${gerritPort}`,
  create: (source, { host, secrets }) => ({
    async run(signal) {
      const { options, clock } = source;
      await withSsh(options, { secrets, folder: join(source.folder, 'ssh') }, (ssh) => {
        const server = new Server(ssh, options, { signal, clock, cwd: host.basedir });
        return follow(source, { server, secrets, signal });
      });
      throw new UserError('Gerrit ended the stream of events');
    },
  }),
});
