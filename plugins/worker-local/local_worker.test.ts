import { existsSync, readFileSync } from 'node:fs';
import { Workers } from 'millwright/sdk';
import { freePort, scratchFolder, writeFiles } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { isRunning, Running, shell } from '../../test/test_support/commands.ts';
import { startLab } from '../../test/test_support/lab.ts';
import { launchMaster } from '../../test/test_support/processes.ts';
import { LocalWorker } from './mod.ts';

async function start() {
  const lab = await startLab({ workers: [LocalWorker({ name: 'lab1' })] });
  const connection = await lab.connection();
  const command = new Running(connection, shell(connection, 'echo $PPID $$; exec sleep 600'));
  const [, agent, child] = await command.prints(/(\d+) (\d+)/);
  return { lab, connection, agent: Number(agent), child };
}

test('runs commands under the state folder, and leaves no process when the master stops', async () => {
  const { lab, connection, agent, child } = await start();
  expect(connection.info.basedir).toBe(`${lab.master.basedir}/.millwright/workers/lab1`);
  expect(connection.info.environment).not.toHaveProperty('MILLWRIGHT_WORKER_PASSWORD');
  await lab.master.stop();
  expect(isRunning(agent)).toBe(false);
  await expect.poll(() => isRunning(child)).toBe(false);
});

test.each(['SIGKILL', 'SIGTERM'])('starts the agent again after %s', async (signal) => {
  const { lab, connection, agent, child } = await start();
  process.kill(agent, signal);
  await lab.connection(connection);
  await expect.poll(() => isRunning(child)).toBe(false);
  await lab.master.until(() => lab.master.log.some((line) => line.includes('works again')));
});

test('keeps its agent through new options and a new port, and moves to a new workdir', async () => {
  const { lab, connection, child } = await start();
  await lab.master.reconfigure({ workers: [LocalWorker({ name: 'lab1', maxBuilds: 2 })], www: {} });
  expect(await connection.isAlive()).toBe(true);

  const www = { port: await freePort() };
  await lab.master.reconfigure({ workers: [LocalWorker({ name: 'lab1' })], www });
  connection.close('cut');
  const next = await lab.connection(connection);
  expect(isRunning(child)).toBe(true);

  await lab.master.reconfigure({ workers: [LocalWorker({ name: 'lab1', workdir: 'else' })], www });
  expect((await lab.connection(next)).info.basedir).toBe(`${lab.master.basedir}/else`);
});

test('when it is removed, it stays until its build is over', async () => {
  const { lab, connection, agent } = await start();
  const worker = (await lab.master.get(Workers)).get('lab1');
  const vacate = worker.occupy({ builderName: 'test', buildNumber: 1 });
  await lab.master.reconfigure({ workers: [], www: {} });
  expect(await connection.isAlive()).toBe(true);
  vacate();
  await expect.poll(() => isRunning(agent)).toBe(false);
});

test('leaves no process when the master is killed', async () => {
  const basedir = scratchFolder();
  const pids = `${basedir}/pids`;
  const command = `sleep 600 & echo $PPID $$ $! >${pids}.new; mv ${pids}.new ${pids}; wait`;
  const config = {
    www: { port: 0 },
    workers: [{ type: 'LocalWorker', name: 'local' }],
    schedulers: [{ type: 'Periodic', name: 'now', builderNames: ['b'], periodicBuildTimer: 3600 }],
    builders: [{ name: 'b', workerNames: ['local'], steps: [{ type: 'ShellCommand', command }] }],
  };
  writeFiles(basedir, { 'master.config.ts': `export default ${JSON.stringify(config)}` });
  const master = await launchMaster(basedir);
  await expect.poll(() => existsSync(pids)).toBe(true);
  const running = () => readFileSync(pids, 'utf8').trim().split(' ').map(isRunning);
  expect(running()).toEqual([true, true, true]);
  await master.kill('SIGKILL');
  await expect.poll(running).toEqual([false, false, false]);
});
