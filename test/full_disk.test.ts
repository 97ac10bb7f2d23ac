import { execFileSync } from 'node:child_process';
import { SUCCESS } from 'millwright/sdk';
import { freePort, requireProgram, scratchFolder, writeFiles } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { apiAt } from './test_support/operator.ts';
import { launchAgent, launchMaster } from './test_support/processes.ts';

const TOKEN = 'a-token-for-this-test';

test('while the database cannot be written nothing is acknowledged, and afterwards nothing is lost', async (context) => {
  requireProgram(context, 'prlimit', 'util-linux');
  const [port, basedir] = [await freePort(), scratchFolder()];
  const command = `echo begun; until [ -e "${basedir}/gate" ]; do sleep 0.02; done; seq 50000`;
  const config = {
    www: {
      port,
      auth: { tokens: [{ name: 'test', token: TOKEN, role: 'admin' }] },
      changeHooks: [{ type: 'BaseHook' }],
    },
    workers: [{ type: 'Worker', name: 'lab1', password: 'for the test' }],
    schedulers: [{ type: 'ForceScheduler', name: 'force', builderNames: ['test'] }],
    builders: [{ name: 'test', workerNames: ['lab1'], steps: [{ type: 'ShellCommand', command }] }],
  };
  writeFiles(basedir, { 'master.config.ts': `export default ${JSON.stringify(config)}` });
  const master = await launchMaster(basedir);
  const api = apiAt(port, TOKEN);
  launchAgent(api.url, 'lab1', 'for the test', scratchFolder());
  const stdout = async () => {
    const { logchunks = [] } = await api.get('logs/1/contents');
    return logchunks.flatMap(({ content }) => content.match(/(?<=^o).*/gm) ?? []);
  };
  await api.call('forceschedulers/force', 'force');
  await expect.poll(stdout).toEqual(['begun']);

  // With no file allowed to be longer than this, each write of the master's fails as on a full disk.
  const limitFiles = (bytes) =>
    execFileSync('prlimit', ['--pid', String(master.child.pid), `--fsize=${bytes}:`]);
  limitFiles(1);
  writeFiles(basedir, { gate: '' });
  await master.prints(/the database cannot be written/);
  const headers = { authorization: `Bearer ${TOKEN}` };
  const change = await fetch(`${api.url}change_hook/base?author=developer`, {
    method: 'POST',
    headers,
  });
  const force = await api.call('forceschedulers/force', 'force');
  expect([change.status, force.status, (await fetch(`${api.url}healthz`)).status]).toEqual([
    503, 503, 503,
  ]);
  expect(await api.list('builds')).toMatchObject([{ complete: false }]);

  limitFiles('unlimited');
  await master.prints(/test #1: success/);
  expect(await api.list('buildsets')).toMatchObject([{ results: SUCCESS }]);
  expect(await api.list('changes')).toEqual([]);
  expect((await stdout()).join()).toBe(
    ['begun', ...Array.from({ length: 50_000 }, (_, index) => index + 1)].join(),
  );
});
