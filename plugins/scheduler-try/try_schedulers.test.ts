import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { HttpError } from 'millwright/sdk';
import { ScriptedWorker, startMaster, writeFiles } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { parseJob } from './job.ts';
import { Try_Jobdir, Try_Userpass } from './mod.ts';

const tokenOf = (name: string) => `the-test-token-of-${name}`;
const tokens = Object.entries({ dev: 'developer', guest: 'developer', reader: 'viewer' }).map(
  ([name, role]) => ({ name, role, token: tokenOf(name) }),
);
const job = (more = {}) => JSON.stringify({ id: 'one', patch: btoa('a diff'), ...more });

async function start() {
  const master = await startMaster({
    www: { auth: { tokens } },
    workers: [ScriptedWorker({ name: 'w' })],
    builders: ['test', 'docs', 'deploy'].map((name) => ({ name, workerNames: ['w'], steps: [] })),
    schedulers: [
      Try_Userpass({
        name: 'try',
        builderNames: ['test'],
        users: ['dev'],
        maxPatchSize: 10,
        properties: { publish: false },
      }),
      Try_Userpass({ name: 'try-docs', builderNames: ['docs'], users: ['dev'] }),
      Try_Jobdir({ name: 'drop', builderNames: ['test'], jobdir: 'jobs', pollInterval: 0.02 }),
    ],
  });
  const post = (body: string, who = 'dev') =>
    master.fetch('/try', {
      method: 'POST',
      body,
      headers: { authorization: `Bearer ${tokenOf(who)}` },
    });
  return { master, post, jobs: join(master.basedir, 'jobs') };
}

test('a job becomes an untrusted buildset of the scheduler that offers its builder', async () => {
  const { master, post } = await start();
  const wish = { builderNames: ['docs'], revision: 'r1', comment: 'typo', properties: { a: 1 } };
  expect((await post(job(wish))).status).toBe(200);
  expect(await master.store.find('buildsets')).toMatchObject([
    {
      scheduler: 'try-docs',
      untrusted: true,
      reason: 'try job by dev (typo)',
      properties: { a: [1, 'try build'] },
    },
  ]);
  const patch = await master.store.get('patches', 1);
  expect([Buffer.from(patch?.body ?? []).toString(), patch?.author]).toEqual(['a diff', 'dev']);
});

test('a job that is refused leaves nothing', async () => {
  const { master, post } = await start();
  const cases = [
    [job(), 'nobody', 401, /./],
    [job(), 'reader', 403, /./],
    [job(), 'guest', 403, /not among the users/],
    ['{', 'dev', 400, /no JSON/],
    [job({ revision: '--upload-pack=x' }), 'dev', 400, /revision: must not begin/],
    [job({ builderNames: ['deploy'] }), 'dev', 400, /offers no builder/],
    [job({ codebase: 'lib' }), 'dev', 400, /no codebase/],
    [job({ properties: { publish: true } }), 'dev', 400, /sets the property/],
    [job({ scheduler: 'drop' }), 'dev', 404, /no Try_Userpass scheduler named/],
    [job({ patch: btoa('a longer diff') }), 'dev', 413, /up to 10 bytes/],
  ] as const;
  for (const [body, who, status, error] of cases) {
    const response = await post(body, who);
    expect([response.status, await response.text()]).toEqual([
      status,
      expect.stringMatching(error),
    ]);
  }
  expect(await master.store.count('buildsets')).toBe(0);
});

test('a bad job file is set aside, and the next is read', async () => {
  const { master, jobs } = await start();
  await master.stop();
  writeFiles(jobs, { 'new/1': 'junk', 'new/2/x': '', 'new/4': `\ufeff${job()}\r\n`, kept: job() });
  symlinkSync(join(jobs, 'kept'), join(jobs, 'new/3'));
  await master.restart();
  await master.until(() => master.store.count('buildsets'));
  expect(readdirSync(join(jobs, 'bad'))).toEqual(['1', '2', '3']);
});

test('a job that a crash interrupted is stored exactly once', async () => {
  const { master, jobs } = await start();
  await master.request('test', { externalId: 'try:one' });
  await master.stop();
  writeFiles(jobs, { 'cur/1': job(), 'cur/2': job({ id: 'two' }) });
  await master.restart();
  await expect.poll(() => readdirSync(join(jobs, 'cur'))).toEqual([]);
  const stored = await master.store.find('buildsets');
  expect(stored.map((it) => it.externalId)).toEqual(['try:one', 'try:two']);
});

test('any JSON is a job, or is refused with 400', () => {
  const key = fc.constantFrom('id', 'patch', 'builderNames', 'properties', 'branch', 'patchLevel');
  fc.assert(
    fc.property(fc.dictionary(key, fc.jsonValue(), { maxKeys: 2 }), (fields) => {
      try {
        expect(parseJob(job(fields)).id).toMatch(/^[\w-]+$/);
      } catch (error) {
        expect(error instanceof HttpError && error.status).toBe(400);
      }
    }),
  );
});
