import { once } from 'node:events';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { deferred, defineSecretsProvider, z } from 'millwright/sdk';
import { configErrors, FakeClock, startMaster } from 'millwright/sdk/testing';
import { expect, onTestFinished, test } from 'vitest';
import {
  expectHookContract,
  expectNoFieldBreaks,
  hmac,
  listedCommit,
  NO_COMMIT,
  SECRET,
  sha,
  startForge,
  storedChanges,
} from '../../test/test_support/webhooks.ts';
import { GitHubHook } from './mod.ts';

const published = createRequire(import.meta.url)('@octokit/webhooks-examples');
const examplesOf = (event) => published.find(({ name }) => name === event).examples;
const opened = examplesOf('pull_request').find(({ action }) => action === 'opened');

const PATH = '/change_hook/github';
const headersOf = (event, body, secret) => ({
  'X-GitHub-Event': event,
  'X-GitHub-Delivery': 'first',
  'X-Hub-Signature-256': `sha256=${hmac(body, secret)}`,
});
const start = (options) => startForge(GitHubHook({ secret: SECRET, ...options }), PATH, headersOf);

const push = (commits, rest = {}) => ({
  ref: 'refs/heads/main',
  before: sha(9),
  after: commits.at(-1)?.id,
  commits,
  head_commit: commits.at(-1),
  repository: { full_name: 'lab/firmware', html_url: 'https://forge.example.org/lab/firmware' },
  ...rest,
});

async function standIn(answer) {
  const server = createServer(answer).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

test('verifies, refuses what is malformed, and takes a redelivery once', async () => {
  const forge = await start();
  const payload = push([listedCommit(1), listedCommit(2)]);
  await expectHookContract(forge, PATH, 'push', payload);
  await forge.send('push', payload, { headers: { 'X-GitHub-Delivery': 'second' } });
  expect(await forge.changes()).toHaveLength(4);
  await expectNoFieldBreaks(forge, 'push', payload);
  await expectNoFieldBreaks(forge, 'pull_request', opened);
});

test("reads all of GitHub's published pushes, pull requests and pings", async () => {
  const { send, changes } = await start();
  const wanted = [];
  for (const event of ['push', 'pull_request', 'ping', 'star']) {
    for (const [index, payload] of examplesOf(event).entries()) {
      const answer = await send(event, payload, { headers: { 'X-GitHub-Delivery': `${index}` } });
      expect(answer.status, answer.text).toBe(200);
      if (event === 'push' && !payload.deleted) {
        const isTag = payload.ref.startsWith('refs/tags/');
        wanted.push({
          revision: payload.after,
          branch: isTag ? 'simple-tag' : 'master',
          category: isTag ? 'tag' : null,
        });
      }
      if (['opened', 'reopened', 'synchronize'].includes(payload.action)) {
        const { head, base, html_url } = payload.pull_request;
        wanted.push({
          revision: head.sha,
          branch: `refs/pull/${payload.number}/merge`,
          category: 'pull',
          project: base.repo.full_name,
          untrusted: false,
          properties: { event: 'pull_request', pullrequesturl: html_url, basename: base.ref },
        });
      }
    }
  }
  expect(wanted.length).toBeGreaterThan(5);
  expect(await changes()).toMatchObject(wanted);
});

test('a push gives a change for each commit, from a form and with the older signature too', async () => {
  const { master, changes } = await start({
    codebase: (payload) => payload.repository.full_name,
    propertyWhitelist: ['github.repository.f*'],
  });
  const commit = {
    ...listedCommit(1, 'Größe + 1'),
    distinct: false,
    committer: { name: 'Integrator', email: 'integrator@example.org' },
  };
  const body = new URLSearchParams({ payload: JSON.stringify(push([commit, listedCommit(2)])) });
  const headers = {
    'X-GitHub-Event': 'push',
    'X-Hub-Signature': `sha1=${hmac(String(body), SECRET, 'sha1')}`,
  };
  await master.fetch(PATH, { method: 'POST', headers, body });
  const stored = await changes();
  expect(stored).toMatchObject([
    {
      author: 'Developer <developer@example.org>',
      committer: 'Integrator <integrator@example.org>',
      comments: 'Größe + 1',
      files: ['added-1.c', 'main.c'],
      branch: 'main',
      when: Date.parse('2026-01-02T02:04:05Z') / 1000,
      revlink: commit.url,
      repository: 'https://forge.example.org/lab/firmware',
      project: 'lab/firmware',
      codebase: 'lab/firmware',
    },
    { revision: sha(2) },
  ]);
  expect(stored[0].properties).toEqual({
    event: 'push',
    github_distinct: false,
    'github.repository.full_name': 'lab/firmware',
  });
});

test('deletions, other refs and skipped commits make no change', async () => {
  const { send, changes } = await start();
  const textFor = async (payload) => (await send('push', payload)).text;
  expect(await textFor(push([], { after: NO_COMMIT, deleted: true }))).toBe(
    'no change found: refs/heads/main was deleted',
  );
  expect(await textFor(push([listedCommit(1)], { ref: 'refs/notes/commits' }))).toContain(
    'neither a branch',
  );
  expect(await textFor(push([listedCommit(1), listedCommit(2, 'Docs [skip ci]')]))).toContain(
    'asks not to be built',
  );
  expect(await changes()).toEqual([]);
});

test('a new branch, a rewound one and an annotated tag give their newest commit', async () => {
  const { send, changes } = await start();
  await send(
    'push',
    push([listedCommit(1), listedCommit(2)], { created: true, before: NO_COMMIT }),
  );
  await send('push', push([], { after: sha(3), head_commit: listedCommit(3) }));
  await send(
    'push',
    push([], { ref: 'refs/tags/v1', after: sha('a'), head_commit: listedCommit(4) }),
  );
  expect((await changes()).map(({ revision }) => revision)).toEqual([sha(2), sha(3), sha(4)]);
});

test('a pull request from a fork, even a deleted one, is untrusted', async () => {
  const { send, changes } = await start({ pullrequestRef: 'head' });
  for (const repo of [{ full_name: 'visitor/firmware' }, null]) {
    await send('pull_request', {
      ...opened,
      pull_request: { ...opened.pull_request, head: { sha: sha(1), repo } },
    });
  }
  const wanted = { untrusted: true, branch: `refs/pull/${opened.number}/head` };
  expect(await changes()).toMatchObject([wanted, wanted]);
});

test("asks the API for a pull request's message and all pages of its files", async () => {
  const names = Array.from({ length: 101 }, (_, index) => `${index}.c`);
  let message = 'Draft [ci skip]';
  const githubApiEndpoint = await standIn((request, response) => {
    if (request.headers.authorization !== 'Bearer api-token') return response.writeHead(401).end();
    const { pathname, searchParams } = new URL(request.url, 'http://127.0.0.1');
    const [size, page] = ['per_page', 'page'].map((name) => Number(searchParams.get(name)));
    const files = names.map((filename) => ({
      filename,
      ...(filename === '100.c' && { previous_filename: 'old.c' }),
    }));
    const base = `/repos/${opened.repository.full_name}`;
    const answers = {
      [`${base}/pulls/${opened.number}/files`]: files.slice((page - 1) * size, page * size),
      [`${base}/commits/${opened.pull_request.head.sha}`]: { commit: { message } },
    };
    response.end(JSON.stringify(answers[pathname]));
  });
  const { send, changes } = await start({ githubApiEndpoint, token: 'api-token' });
  expect((await send('pull_request', opened)).text).toContain('asks not to be built');
  message = 'Ready';
  await send('pull_request', opened);
  expect(await changes()).toMatchObject([{ files: [...names, 'old.c'] }]);
});

test('an API that hangs costs the files, not the change', async () => {
  const [clock, asked] = [new FakeClock(), deferred()];
  const hook = GitHubHook({ secret: SECRET, githubApiEndpoint: await standIn(asked.resolve) });
  const master = await startMaster({ www: { changeHooks: [hook] } }, { clock });
  const body = JSON.stringify(opened);
  const answer = master.fetch(PATH, {
    method: 'POST',
    headers: headersOf('pull_request', body),
    body,
  });
  await asked.promise;
  await clock.advance(6);
  expect((await answer).status).toBe(200);
  expect(await storedChanges(master)).toMatchObject([{ category: 'pull', files: [] }]);
  expect(master.log.join('\n')).toContain('no answer within 6 s');
});

test('the secret may be a Secret, and while that is missing nobody gets in', async () => {
  const values = {};
  const Kept = defineSecretsProvider({
    type: 'Kept',
    options: z.object({}),
    create: () => (name) => values[name],
  });
  const { master, send } = await start();
  await master.reconfigure({
    secretsProviders: [Kept()],
    www: { changeHooks: [GitHubHook({ secret: { type: 'Secret', name: 'hook' } })] },
  });
  expect((await send('ping', {})).status).toBe(503);
  values.hook = 'kept elsewhere';
  expect((await send('ping', {})).status).toBe(401);
  expect((await send('ping', {}, { secret: values.hook })).status).toBe(200);
});

test('there is no hook without a secret', async () => {
  expect(
    await configErrors({ www: { changeHooks: [{ type: 'GitHubHook', secret: undefined }] } }),
  ).toEqual(['www.changeHooks[0].secret: is required']);
});
