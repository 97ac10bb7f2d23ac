import { expect, test } from 'vitest';
import {
  expectHookContract,
  expectNoFieldBreaks,
  hmac,
  listedCommit,
  NO_COMMIT,
  SECRET,
  sha,
  startForge,
} from '../../test/test_support/webhooks.ts';
import { GiteaHook } from './mod.ts';

const PATH = '/change_hook/gitea';
const headersOf = (event, body, secret) => ({
  'X-Gitea-Event': event,
  'X-Gitea-Signature': hmac(body, secret),
  'X-Gitea-Delivery': crypto.randomUUID(),
});
const start = () => startForge(GiteaHook({ secret: SECRET }), PATH, headersOf);

const repository = {
  name: 'firmware',
  full_name: 'lab/firmware',
  clone_url: 'https://forge.example.org/lab/firmware.git',
  ssh_url: 'git@forge.example.org:lab/firmware.git',
  owner: { username: 'lab' },
};
const push = {
  ref: 'refs/heads/main',
  before: sha(9),
  after: sha(3),
  commits: [listedCommit(3), listedCommit(2), { ...listedCommit(1), added: null }],
  head_commit: listedCommit(3),
  pusher: { username: 'maintainer' },
  repository,
};
const pull = (action, head = {}) => ({
  action,
  repository,
  pull_request: {
    id: 70,
    number: 7,
    title: 'Add a driver',
    body: '',
    html_url: 'https://forge.example.org/lab/firmware/pulls/7',
    updated_at: '2026-01-02T03:04:05Z',
    user: { username: 'developer', full_name: '', email: 'developer@example.org' },
    base: { ref: 'main', sha: sha(1), repo_id: 1, repo: repository },
    head: { ref: 'driver', sha: sha(2), repo_id: 1, repo: repository, ...head },
  },
});

test('verifies, refuses what is malformed, and takes a redelivery once', async () => {
  const forge = await start();
  await expectHookContract(forge, PATH, 'push', push);
  await expectNoFieldBreaks(forge, 'push', push);
  await expectNoFieldBreaks(forge, 'pull_request', pull('opened'));
});

test('reads pushes oldest first and tags, and builds no deletion', async () => {
  const { send, changes } = await start();
  await send('push', push);
  await send('push', { ...push, after: NO_COMMIT, commits: [], head_commit: null });
  await send('delete', { ref: 'main', ref_type: 'branch' });
  await send('push', {
    ...push,
    ref: 'refs/tags/v1',
    before: NO_COMMIT,
    after: sha('a'),
    commits: [],
  });
  expect(await changes()).toMatchObject([
    {
      revision: sha(1),
      branch: 'main',
      category: 'push',
      repository: repository.clone_url,
      properties: { event: 'push', owner: 'lab', repository_name: 'firmware' },
    },
    { revision: sha(2) },
    { revision: sha(3) },
    { revision: sha(3), branch: 'v1', category: 'tag' },
  ]);
});

test('a form is signed by its payload, and may hold nothing else', async () => {
  const { master, changes } = await start();
  const payload = JSON.stringify(push);
  const post = (body) =>
    master.fetch(PATH, { method: 'POST', headers: headersOf('push', payload), body });
  expect((await post(new URLSearchParams({ payload, other: '1' }))).status).toBe(401);
  expect((await post(new URLSearchParams({ payload }))).status).toBe(200);
  expect(await changes()).toHaveLength(3);
});

test('builds a pull request when it brings code, and distrusts outsiders', async () => {
  const { send, changes } = await start();
  await send('pull_request', pull('opened'));
  await send('pull_request', pull('edited'));
  await send('pull_request', pull('synchronized', { repo_id: 2, sha: sha(3) }));
  await send('pull_request', pull('opened', { ref: 'refs/pull/7/head' }));
  expect(await changes()).toMatchObject([
    {
      author: 'developer <developer@example.org>',
      revision: sha(2),
      branch: 'refs/pull/7/head',
      category: 'pull_request',
      untrusted: false,
      properties: { head_sha: sha(2), base_branch: 'main', pr_number: 7 },
    },
    { revision: sha(3), untrusted: true },
    { untrusted: true },
  ]);
});
