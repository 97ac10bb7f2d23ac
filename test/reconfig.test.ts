import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, scratchFolder, writeFiles } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { isRunning } from './test_support/commands.ts';
import { apiAt } from './test_support/operator.ts';
import { kernel, launchMaster } from './test_support/processes.ts';

const TOKEN = 'a-token-for-this-test';

async function launch(files) {
  const port = await freePort();
  const basedir = scratchFolder({
    'master.config.ts': `
      import { builders } from './lab/builders.ts';
      export default {
        www: { port: ${port}, auth: { tokens: [{ name: 'test', token: '${TOKEN}', role: 'admin' }] } },
        workers: [{ type: 'LocalWorker', name: 'local' }],
        schedulers: [{ type: 'ForceScheduler', name: 'force', builderNames: ['a'] }],
        builders,
      };`,
    'lab/builders.ts': `
      import { names } from './names.mjs';
      import old from './old.cjs';
      export const builders = names.map((name) => ({
        name, workerNames: ['local'], steps: [{ type: 'ShellCommand', ...old, env: { LAB: process.env.LAB } }],
      }));`,
    'lab/names.mjs': "export const names = ['a', 'b'];",
    'lab/old.cjs': `module.exports = { command: 'echo $$ > "$LAB/pid"; until [ -e "$LAB/gate" ]; do sleep 0.02; done' };`,
    ...files,
  });
  const start = () => launchMaster(basedir, { env: { LAB: basedir } });
  const api = apiAt(port, TOKEN);
  const master = await start();
  async function startBuild() {
    await api.call('forceschedulers/force', 'force');
    await expect
      .poll(() => existsSync(join(basedir, 'pid')) && readFileSync(join(basedir, 'pid'), 'utf8'))
      .toMatch(/\n/);
    return Number(readFileSync(join(basedir, 'pid'), 'utf8'));
  }
  return { basedir, master, api, start, startBuild, edit: (more) => writeFiles(basedir, more) };
}

test('kernel reconfig sees edits to imported files, prints the changes or the errors, and disturbs nothing', async () => {
  const { basedir, master, api, edit, startBuild } = await launch({});
  await startBuild();

  edit({
    'lab/names.mjs': "export const names = ['a', 'c'];",
    'lab/old.cjs': "module.exports = { command: 'true' };",
  });
  expect(await kernel(['reconfig', basedir])).toMatchObject({
    status: 0,
    stdout: 'added builder c\nchanged builder a\nremoved builder b\n',
  });

  edit({
    'lab/names.mjs': "export const names = ['d'];",
    'lab/old.cjs': "module.exports = { comand: 'true' };",
  });
  const refused = await kernel(['reconfig', basedir]);
  expect(refused.status).toBe(1);
  expect(refused.stderr).toMatch(
    /has 2 errors:\n.*builders\[0\].steps\[0\].comand.*\n.*no builder is named "a"/,
  );
  const active = (await api.list('builders')).filter(({ masterids }) => masterids.length > 0);
  expect(active.map(({ name }) => name)).toEqual(['a', 'c']);

  edit({ gate: '' });
  await master.prints(/a #1: success/);
  expect(master.output).not.toMatch(/disconnected/);
});

test('ten SIGHUPs in a row make at most two reloads, and the last file wins', async () => {
  const { master, api, edit } = await launch({});
  for (let count = 1; count <= 10; count++) {
    edit({ 'lab/names.mjs': `export const names = ['a', 'edit ${count}'];` });
    master.child.kill('SIGHUP');
  }
  await master.prints(/added builder edit 10/);
  expect((await api.list('builders')).at(-1).name).toBe('edit 10');
  await master.kill('SIGTERM');
  expect(master.output.match(/reconfigured/g).length).toBeLessThanOrEqual(2);
});

test.each(['SIGKILL', 'SIGTERM'])(
  "after %s, a local worker's build leaves no process, and is retried",
  async (signal) => {
    const { master, start, startBuild, edit } = await launch({});
    const pid = await startBuild();
    await master.kill(signal);
    await expect.poll(() => isRunning(pid)).toBe(false);
    edit({ gate: '' });
    await (await start()).prints(/a #1: retry[\s\S]*a #2: success/);
  },
);
