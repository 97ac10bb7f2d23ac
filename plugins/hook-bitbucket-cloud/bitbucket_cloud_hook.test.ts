import { expect, test } from 'vitest';
import {
  expectHookContract,
  expectNoFieldBreaks,
  hmac,
  SECRET,
  sha,
  startForge,
} from '../../test/test_support/webhooks.ts';
import { BitbucketCloudHook } from './mod.ts';

const PATH = '/change_hook/bitbucketcloud';
const start = () =>
  startForge(BitbucketCloudHook({ secret: SECRET }), PATH, (event, body, secret) => ({
    'X-Event-Key': event,
    'X-Hub-Signature': `sha256=${hmac(body, secret)}`,
  }));

const page = (path) => `https://forge.example.org/${path}`;
const repositoryOf = (full_name) => ({ full_name, links: { html: { href: page(full_name) } } });
const repository = { ...repositoryOf('lab/firmware'), project: { name: 'Devices' } };
const actor = { display_name: 'Maintainer', nickname: 'maintainer' };
const commit = (digit) => ({
  hash: sha(digit),
  message: `Commit ${digit}`,
  date: '2026-01-02T03:04:05+00:00',
  author: { raw: 'Developer <developer@example.org>' },
});
const tip = (type, name, digit) => ({ type, name, target: commit(digit) });
const push = {
  actor,
  repository,
  push: {
    changes: [
      {
        old: tip('branch', 'main', 9),
        new: tip('branch', 'main', 2),
        commits: [commit(2), commit(1)],
      },
      { old: tip('branch', 'gone', 8), new: null },
      { old: null, new: tip('tag', 'v1', 2) },
    ],
  },
};
const pull = (owner, hash, title = 'Add a driver') => ({
  actor,
  repository,
  pullrequest: {
    id: 7,
    title,
    links: { html: { href: page('lab/firmware/pull-requests/7') } },
    source: {
      branch: { name: 'driver' },
      commit: { hash },
      repository: repositoryOf(`${owner}/firmware`),
    },
    destination: { branch: { name: 'main' }, commit: { hash: '999999999999' }, repository },
    merge_commit: { hash: 'aaaaaaaaaaaa' },
  },
});

test('verifies, refuses what is malformed, and takes a redelivery once', async () => {
  const forge = await start();
  await expectHookContract(forge, PATH, 'repo:push', push);
  await expectNoFieldBreaks(forge, 'repo:push', push);
  await expectNoFieldBreaks(forge, 'pullrequest:created', pull('lab', '111111111111'));
});

test('reads each ref of a push, and builds no deletion', async () => {
  const { send, changes } = await start();
  await send('repo:push', push);
  expect(await changes()).toMatchObject([
    {
      revision: sha(1),
      branch: 'refs/heads/main',
      category: 'push',
      author: 'Developer <developer@example.org>',
      repository: page('lab/firmware'),
      project: 'Devices',
      revlink: page(`lab/firmware/commits/${sha(1)}`),
    },
    { revision: sha(2), comments: 'Commit 2' },
    { revision: sha(2), branch: 'refs/tags/v1' },
  ]);
});

test('builds each commit of a pull request once, where it lies, and distrusts a fork', async () => {
  const { send, changes } = await start();
  await send('pullrequest:created', pull('lab', '111111111111'));
  await send('pullrequest:updated', pull('lab', '111111111111', 'A better title'));
  await send('pullrequest:approved', pull('lab', '333333333333'));
  await send('pullrequest:updated', pull('visitor', '222222222222'));
  await send('pullrequest:fulfilled', pull('visitor', '222222222222'));
  expect(await changes()).toMatchObject([
    {
      category: 'pull-created',
      branch: 'refs/heads/driver',
      untrusted: false,
      properties: { pullrequesturl: page('lab/firmware/pull-requests/7') },
    },
    {
      category: 'pull-updated',
      revision: '222222222222',
      repository: page('visitor/firmware'),
      untrusted: true,
    },
    {
      category: 'pull-fulfilled',
      revision: 'aaaaaaaaaaaa',
      branch: 'refs/heads/main',
      untrusted: false,
    },
  ]);
});
