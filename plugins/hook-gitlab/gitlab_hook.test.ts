import { expect, test } from 'vitest';
import {
  expectHookContract,
  expectNoFieldBreaks,
  listedCommit,
  NO_COMMIT,
  SECRET,
  sha,
  startForge,
} from '../../test/test_support/webhooks.ts';
import { GitLabHook } from './mod.ts';

const PATH = '/change_hook/gitlab?codebase=core';
const start = (options) =>
  startForge(GitLabHook({ secret: SECRET, ...options }), PATH, (event, _body, secret) => ({
    'X-Gitlab-Event': event,
    'X-Gitlab-Token': secret,
    'X-Gitlab-Event-UUID': crypto.randomUUID(),
    'Idempotency-Key': 'first',
  }));

const project = (owner) => ({
  name: 'Firmware',
  url: `git@forge.example.org:${owner}/firmware.git`,
  git_ssh_url: `git@forge.example.org:${owner}/firmware.git`,
  git_http_url: `https://forge.example.org/${owner}/firmware.git`,
});
const push = {
  object_kind: 'push',
  ref: 'refs/heads/main',
  before: sha(9),
  after: sha(2),
  checkout_sha: sha(2),
  user_name: 'Maintainer',
  repository: project('lab'),
  commits: [listedCommit(1), listedCommit(2)],
};
const request = {
  iid: 7,
  title: 'Add a driver',
  description: null,
  state: 'opened',
  action: 'open',
  url: 'https://forge.example.org/lab/firmware/-/merge_requests/7',
  source_branch: 'driver',
  target_branch: 'main',
  source_project_id: 1,
  target_project_id: 1,
  source: project('lab'),
  target: project('lab'),
  last_commit: listedCommit(3),
};
const event = (edits) => ({
  object_kind: 'merge_request',
  object_attributes: { ...request, ...edits },
});

test('verifies, refuses what is malformed, and takes a redelivery once', async () => {
  const forge = await start();
  await expectHookContract(forge, PATH, 'Push Hook', push);
  await expectNoFieldBreaks(forge, 'Push Hook', push);
  await expectNoFieldBreaks(forge, 'Merge Request Hook', event());
});

test('reads pushes and tags, and builds no deletion', async () => {
  const { send, changes } = await start();
  await send('Push Hook', push);
  await send('Push Hook', { ...push, after: NO_COMMIT, checkout_sha: null, commits: [] });
  await send('Tag Push Hook', {
    ...push,
    object_kind: 'tag_push',
    ref: 'refs/tags/v1',
    before: NO_COMMIT,
    after: sha('a'),
    commits: [],
  });
  const shared = { repository: push.repository.url, project: 'Firmware', codebase: 'core' };
  expect(await changes()).toMatchObject([
    {
      ...shared,
      revision: sha(1),
      branch: 'main',
      category: 'push',
      properties: { event: 'push' },
    },
    { revision: sha(2), files: ['added-2.c', 'main.c'] },
    { ...shared, revision: sha(2), branch: 'v1', category: 'tag_push', author: 'Maintainer' },
  ]);
});

test('builds a merge request when it brings code, and distrusts a fork', async () => {
  const { send, changes } = await start();
  const edits = [
    {},
    { action: 'update' },
    { action: 'close', state: 'closed' },
    { action: 'update', oldrev: sha(3), last_commit: listedCommit(4, '[skip ci]') },
    {
      action: 'update',
      oldrev: sha(4),
      last_commit: listedCommit(5),
      source_project_id: 2,
      source: project('visitor'),
    },
  ];
  for (const edit of edits)
    expect((await send('Merge Request Hook', event(edit))).status).toBe(200);
  expect(await changes()).toMatchObject([
    {
      revision: sha(3),
      branch: 'main',
      category: 'merge_request',
      comments: 'MR#7: Add a driver\n\n',
      repository: request.target.git_http_url,
      untrusted: false,
      properties: { event: 'merge_request', pullrequesturl: request.url, source_branch: 'driver' },
    },
    {
      revision: sha(5),
      untrusted: true,
      properties: { source_project_id: 2, source_repository: project('visitor').git_http_url },
    },
  ]);
});

test('reads a comment on a merge request, and can name its own ref', async () => {
  const { send, changes } = await start({ mergeRequestRef: 'head' });
  const note = { object_kind: 'note', object_attributes: { note: 'again' } };
  await send('Note Hook', note);
  await send('Note Hook', { ...note, merge_request: request });
  expect(await changes()).toMatchObject([
    { category: 'note', branch: 'refs/merge-requests/7/head', properties: { comments: 'again' } },
  ]);
});
