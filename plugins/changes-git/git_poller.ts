import { join, resolve } from 'node:path';
import { definePoller, fingerprint, Host, Secrets, splitCredentials, z } from 'millwright/sdk';
import { findChanges } from './find_changes.ts';
import { Mirror } from './mirror.ts';
import { gitPollerOptions } from './options.ts';
import { Remote } from './remote.ts';
import { sortRefs } from './sort_refs.ts';

const tips = z.record(z.string(), z.string());

/**
 * Polls a Git repository.
 *
 * @example
 * GitPoller({ repoUrl: 'https://example.org/rig.git', branches: true, pollInterval: 60 });
 */
export const GitPoller = definePoller({
  type: 'GitPoller',
  options: gitPollerOptions,
  needs: { host: Host, secrets: Secrets },
  position: z.object({ watched: tips, others: tips }),
  identify: ({ repoUrl }) => repoUrl,
  checkConfig({ branch, branches, onlyTags }, report) {
    if (branch !== undefined && branches !== undefined) {
      report(['branch'], 'cannot be given together with branches');
    }
    if (onlyTags && (branch ?? branches) !== undefined) {
      report(['onlyTags'], 'cannot be given together with branch or branches');
    }
  },
  async poll(poll, { host, secrets }) {
    const { options, position, signal, log } = poll;
    const { url } = splitCredentials(options.repoUrl);
    const gitBin = options.gitBin.includes('/')
      ? resolve(host.basedir, options.gitBin)
      : options.gitBin;
    const remote = new Remote(poll, { gitBin, secrets, basedir: host.basedir });
    const now = await sortRefs(await remote.list(), poll);
    // The history is no news. Its fetch, which can be long, follows once the position is safe.
    if (position === undefined) return { changes: [], position: now, more: true };

    const home =
      options.workdir === undefined ? poll.folder : resolve(host.basedir, options.workdir);
    const mirror = new Mirror(join(home, `${fingerprint([poll.name, url])}.git`), gitBin, signal);
    const refs = Object.keys(now.watched);
    const moved = refs.filter((ref) => now.watched[ref] !== position.watched[ref]);
    const [anyTip] = Object.values(now.watched);
    if (anyTip === undefined || (moved.length === 0 && mirror.exists())) {
      return { changes: [], position: now };
    }
    try {
      await mirror.prepare(anyTip);
      await remote.fetch(refs, mirror);
      await mirror.keepOnly(refs);
      const found = await findChanges(mirror, position, now, poll);
      const changes = found.changes.map((change) => ({
        ...change,
        repository: url,
        source: 'git',
      }));
      return { changes, position: found.position };
    } catch (error) {
      if (await mirror.removeIfBroken()) log.warn('its mirror was damaged, and will be made anew');
      throw error;
    }
  },
});
