import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder, writeFiles } from 'millwright/sdk/testing';
import { expect, onTestFinished, test } from 'vitest';
import { untilFile } from '../../test/test_support/commands.ts';
import { kernel, launchKernel, launchMaster } from '../../test/test_support/processes.ts';

const env = { MILLWRIGHT_TOKEN: undefined, MILLWRIGHT_MASTER: undefined };

const configOf = (config) => ({
  'master.config.ts': `export default ${JSON.stringify({ www: { port: 0 }, ...config })};`,
});

function basedirOf(config) {
  const cwd = scratchFolder(configOf(config));
  const run = (...args) => kernel(args, { cwd, env });
  onTestFinished(() => run('stop'));
  return { cwd, run };
}

test('starts, restarts and stops a master in the background', async () => {
  const { cwd, run } = basedirOf({});
  const first = JSON.parse((await run('start', '--json')).stdout);
  expect((await fetch(`${first.url}healthz`)).status).toBe(200);
  expect(statSync(first.log).mode & 0o077).toBe(0);
  expect(await run('start')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`already running in ${cwd} (pid ${first.pid})`),
  });

  writeFiles(cwd, configOf({ titel: 'Lab' }));
  const refused = await run('restart');
  expect(refused.stderr).toMatch(/left running.*\n.*titel/);
  expect((await fetch(`${first.url}healthz`)).status).toBe(200);

  writeFiles(cwd, configOf({ title: 'Lab' }));
  const second = JSON.parse((await run('restart', '--json')).stdout);
  expect(await (await fetch(`${second.url}api/v2/site`)).text()).toContain('"Lab"');
  expect((await run('logs', '--tail', '1')).stdout).toMatch(/^.*is ready \(pid \d+\)\n$/);

  expect((await run('stop')).stdout).toBe(`stopped the master (pid ${second.pid})\n`);
  expect(readFileSync(second.log, 'utf8')).toMatch(/ stopped\n$/);
  expect(await run('stop', '--json')).toMatchObject({ status: 0, stdout: '{"stopped":false}\n' });
}, 120_000);

test('says why a master does not start, and leaves a wrong folder as it was', async () => {
  const broken = await basedirOf({ workers: [{ type: 'Wroker' }] }).run('start');
  expect(broken).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/workers\[0\].*Worker/),
  });
  const empty = scratchFolder();
  expect((await kernel(['start', empty])).stderr).toContain('there is no master.config.ts');
  expect(existsSync(join(empty, '.millwright'))).toBe(false);
});

test('a bare force works in the basedir, and stop --clean lets its build finish', async () => {
  const gate = scratchFolder();
  const { cwd, run } = basedirOf({
    workers: [{ type: 'LocalWorker', name: 'local' }],
    schedulers: [{ type: 'ForceScheduler', name: 'force', builderNames: ['test'] }],
    builders: [
      {
        name: 'test',
        workerNames: ['local'],
        steps: [{ type: 'ShellCommand', command: untilFile(`${gate}/open`) }],
      },
    ],
  });
  const master = await launchMaster(cwd);
  const waiting = launchKernel(['force', 'test', '--wait'], { cwd, env });
  await waiting.prints(/test #1: started/);
  const stopping = launchKernel(['stop', '--clean'], { cwd, env });
  await stopping.prints(/waiting for the running builds/);
  expect(master.child.exitCode).toBe(null);
  writeFiles(gate, { open: '' });
  expect(await stopping.ended).toBe(0);
  expect(await master.ended).toBe(0);
  expect(master.output).toContain('all builds have finished');
  expect((await run('force', 'test')).stderr).toContain(`no master is running in ${cwd}`);
}, 120_000);
