import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { FAILURE, SUCCESS } from 'millwright/sdk';
import { freePort, requireProgram, scratchFolder } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { launchMaster } from '../test/test_support/processes.ts';

/** Runs a copy of an example as a user would, and waits for its first build. */
async function runExample(name) {
  const basedir = scratchFolder();
  const filter = (path) => basename(path) !== '.millwright';
  cpSync(new URL(name, import.meta.url), basedir, { recursive: true, filter });
  const port = await freePort();
  await launchMaster(basedir, { env: { PORT: `${port}` } });
  const api = `http://127.0.0.1:${port}/api/v2`;
  const get = async (path) => (await fetch(`${api}/${path}`)).json();
  const finished = async (id) => {
    await expect.poll(async () => (await get(`builds/${id}`)).builds?.[0]?.complete).toBe(true);
    return (await get(`builds/${id}`)).builds[0];
  };
  const testsOf = async (id) => {
    const [set] = (await get(`builds/${id}/test_result_sets`)).test_result_sets;
    const { test_results } = await get(`test_result_sets/${set.test_result_setid}/results`);
    return { failed: set.tests_failed, names: test_results.map((it) => it.test_name) };
  };
  expect((await finished(1)).results).toBe(SUCCESS);
  return { basedir, api, get, finished, testsOf };
}

test('the C project passes, and fails by name once it is broken', async (context) => {
  requireProgram(context, 'make', 'make');
  requireProgram(context, 'cc', 'gcc');
  const { basedir, api, get, finished, testsOf } = await runExample('c-make');
  const names = ['common factors', 'no common factor', 'zero'];
  expect(await testsOf(1)).toEqual({ failed: 0, names });

  writeFileSync(
    join(basedir, 'project/gcd.c'),
    'unsigned gcd(unsigned a, unsigned b) { return b ? 1 : a; }',
  );
  const token = readFileSync(join(basedir, '.millwright/token'), 'utf8').trim();
  await fetch(`${api}/forceschedulers/force`, {
    method: 'POST',
    headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
    body: JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'force', params: {} }),
  });
  expect((await finished(2)).results).toBe(FAILURE);
  expect(await testsOf(2)).toEqual({ failed: 1, names });
  expect((await get('builds/2/steps')).steps.at(-1).state_string).toContain(
    'failing: common factors',
  );
});

test('the Node project passes', async (context) => {
  requireProgram(context, 'npm', 'npm');
  const { testsOf } = await runExample('node');
  expect(await testsOf(1)).toEqual({ failed: 0, names: ['joins words', 'keeps other scripts'] });
});

test('the fan-out runs each check with the version of its parent', async () => {
  const { api, get } = await runExample('fan-out');
  const { builds } = await get('builds');
  expect(builds.map((it) => it.results)).toEqual(Array(4).fill(SUCCESS));
  const [log] = (await get('builders/check-tokyo/builds/1/steps/check/logs')).logs;
  const text = await (await fetch(`${api}/logs/${log.logid}/raw`)).text();
  expect(text).toContain('1.0.1 at Thu Jan 01 1970 09:00:00');
});
