import { expect, test } from 'vitest';
import {
  expectHookContract,
  expectNoFieldBreaks,
  hmac,
  NO_COMMIT,
  SECRET,
  sha,
  startForge,
} from '../../test/test_support/webhooks.ts';
import { BitbucketServerHook } from './mod.ts';

const PATH = '/change_hook/bitbucketserver';
const start = (options) =>
  startForge(BitbucketServerHook({ secret: SECRET, ...options }), PATH, (event, body, secret) => ({
    'X-Event-Key': event,
    'X-Hub-Signature': `sha256=${hmac(body, secret)}`,
  }));

const PAGE = 'https://forge.example.org/projects/LAB/repos/firmware';
const CLONE = 'https://forge.example.org/scm/lab/firmware.git';
const actor = { displayName: 'Maintainer', emailAddress: 'maintainer@example.org' };
const repository = {
  id: 1,
  project: { name: 'Devices' },
  links: {
    clone: [
      { name: 'ssh', href: 'ssh://git@forge.example.org/lab/firmware.git' },
      { name: 'http', href: CLONE },
    ],
    self: [{ href: `${PAGE}/browse` }],
  },
};
const push = {
  actor,
  repository,
  changes: [
    { refId: 'refs/heads/main', fromHash: sha(1), toHash: sha(2) },
    { refId: 'refs/heads/gone', fromHash: sha(1), toHash: NO_COMMIT },
    { refId: 'refs/tags/v1', fromHash: NO_COMMIT, toHash: sha(3) },
  ],
  commits: [{ id: sha(2), message: 'Commit 2' }],
};
const pull = (sourceId) => ({
  actor,
  pullRequest: {
    id: 7,
    title: 'Add a driver',
    fromRef: {
      id: 'refs/heads/driver',
      displayId: 'driver',
      latestCommit: sha(2),
      repository: { ...repository, id: sourceId },
    },
    toRef: { id: 'refs/heads/main', displayId: 'main', latestCommit: sha(1), repository },
    links: { self: [{ href: `${PAGE}/pull-requests/7` }] },
    properties: { mergeCommit: { id: sha(3) } },
  },
});

test('verifies, refuses what is malformed, and takes a redelivery once', async () => {
  const forge = await start();
  await expectHookContract(forge, PATH, 'repo:refs_changed', push);
  await expectNoFieldBreaks(forge, 'repo:refs_changed', push);
  await expectNoFieldBreaks(forge, 'pr:opened', pull(1));
});

test('reads each ref of a push, and builds no deletion', async () => {
  const { send, changes } = await start();
  expect((await send('diagnostics:ping', { test: true })).status).toBe(200);
  await send('repo:refs_changed', push);
  expect(await changes()).toMatchObject([
    {
      author: 'Maintainer <maintainer@example.org>',
      revision: sha(2),
      comments: 'Commit 2',
      branch: 'refs/heads/main',
      category: 'push',
      repository: CLONE,
      project: 'Devices',
      revlink: `${PAGE}/commits/${sha(2)}`,
    },
    { revision: sha(3), branch: 'refs/tags/v1' },
  ]);
});

test('reads pull requests, and distrusts a fork', async () => {
  const { send, changes } = await start({ pullrequestRef: 'from' });
  await send('pr:opened', pull(1));
  await send('pr:modified', pull(2));
  await send('pr:from_ref_updated', pull(3));
  await send('pr:merged', pull(4));
  expect(await changes()).toMatchObject([
    {
      category: 'pull-created',
      revision: sha(2),
      branch: 'refs/pull-requests/7/from',
      untrusted: false,
      properties: { pullrequesturl: `${PAGE}/pull-requests/7` },
    },
    { category: 'pull-updated', untrusted: true },
    { category: 'pull-fulfilled', revision: sha(3), branch: 'refs/heads/main', untrusted: false },
  ]);
});
