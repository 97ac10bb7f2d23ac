import { changeSourceContract, requireProgram, startPoller } from 'millwright/sdk/testing';
import { beforeEach, expect, test } from 'vitest';
import { hgRepository } from '../../test/test_support/repositories.ts';
import { serveFolder } from '../../test/test_support/serve_folder.ts';
import { HgPoller } from './mod.ts';

beforeEach((context) => requireProgram(context, 'hg', 'mercurial'));

changeSourceContract('HgPoller', () => {
  const { url, commit } = hgRepository();
  return { poller: HgPoller({ repoUrl: url }), commit, storage: url };
});

const brief = (changes) => changes.map(({ branch, revision, files }) => [branch, revision, files]);

test('watches named branches, merges and bookmarks', async () => {
  const { url, commit, run } = hgRepository();
  const base = commit({ a: '1' });
  const odd = 'an "odd" (one)';
  const { poll } = await startPoller(
    HgPoller({
      repoUrl: url,
      branches: ['default', odd, 'absent'],
      bookmarks: ['live'],
      revlink: (branch) => `https://example.org/${branch}`,
    }),
  );
  run('branch', odd);
  const side = commit({ b: '1' });
  run('update', 'default');
  run('merge', side);
  const merge = commit({});
  run('bookmark', '--inactive', 'live');
  const changes = await poll();
  expect(brief(changes)).toEqual([
    ['default', merge, ['b']],
    [odd, side, ['b']],
    ['live', merge, ['b']],
  ]);
  expect(changes[0].revlink).toBe('https://example.org/default');
  run('bookmark', '--force', '--rev', base, 'live');
  expect(brief(await poll())).toEqual([['live', base, ['a']]]);
});

test('uses the credentials in its address, and stores none', async () => {
  const { path, commit } = hgRepository();
  commit({ a: '1' });
  const { url, urlWithCredentials } = await serveFolder(path, 't0ken', 's3cret @/');
  const { master, poll } = await startPoller(HgPoller({ repoUrl: `static-${urlWithCredentials}` }));
  const revision = commit({ a: '2' });
  expect(await poll()).toMatchObject([{ revision, repository: `static-${url}` }]);
  expect(master.log.join()).not.toMatch(/t0ken|s3cret/);
});
