import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CANCELLED, FAILURE, RETRY, Runner, SUCCESS } from 'millwright/sdk';
import {
  hasEnded,
  runStep,
  ScriptedWorker,
  scratchFolder,
  startMaster,
  writeFiles,
} from 'millwright/sdk/testing';
import { expect, test, vi } from 'vitest';
import { launchMaster } from '../../test/test_support/processes.ts';
import { MasterShellCommand } from './mod.ts';

test("runs in the basedir with the master's environment, which it does not list", async () => {
  const command = String.raw`pwd; echo "$PATH" > path; printf '\342\202'; sleep 0.05; printf '\254'; cat >&2`;
  const step = await runStep(MasterShellCommand({ command, initialStdin: 'in' }));
  const { basedir } = step.master;
  expect(step).toMatchObject({ result: SUCCESS, stdout: `${basedir}\n€\n`, stderr: 'in\n' });
  expect(readFileSync(join(basedir, 'path'), 'utf8')).toBe(`${process.env.PATH}\n`);
  expect(step.headers).not.toContain(process.env.PATH);
});

test('env is the whole environment', async () => {
  const env = { PATH: '${PATH}', LIST: ['a', 1] };
  const step = await runStep(MasterShellCommand({ command: ['env'], env, workdir: 'new/folder' }));
  expect(step.stdout.trim().split('\n').sort()).toEqual(['LIST=a:1', `PATH=${process.env.PATH}`]);
});

test('hides an obfuscated argument', async () => {
  const command = ['echo', { type: 'Obfuscated', real: 'hunter2' }];
  const { stdout, summary, headers } = await runStep(MasterShellCommand({ command }));
  expect([stdout, summary, headers.split('\n')[0]]).toEqual([
    'XXXXXX\n',
    "'echo XXXXXX'",
    'echo XXXXXX',
  ]);
});

test.each([
  [{ command: 'exit 3' }, 'exit status 3'],
  [{ command: ['no-such-program'] }, 'cannot run no-such-program'],
  [{ command: 'sleep 600', runtimeTimeout: 0.1 }, 'did not finish within 0.1 s'],
])('%j is a failure', async (options, remark) => {
  const step = await runStep(MasterShellCommand(options));
  expect(step).toMatchObject({ result: FAILURE, headers: expect.stringContaining(remark) });
});

test.each([
  ['a stop', CANCELLED, async (master) => (await master.get(Runner)).stop(1, 'enough')],
  ['a restart', RETRY, (master) => master.restart()],
])('%s ends the command', async (_, result, interrupt) => {
  const steps = [
    MasterShellCommand({ command: 'test -e ran && exit; touch ran; echo $$; exec sleep 600' }),
  ];
  const master = await startMaster({
    workers: [ScriptedWorker({ name: 'w' })],
    builders: [{ name: 'test', workerNames: ['w'], steps }],
  });
  const request = await master.request('test');
  const pid = await master.until(async () => Number((await master.report(1)).steps[0]?.stdout));
  await interrupt(master);
  await master.finished(request);
  expect((await master.report(1)).result).toBe(result);
  await vi.waitFor(() => expect(() => process.kill(pid, 0)).toThrow('ESRCH'), 10_000);
});

test('does not outlive a master that is killed', async () => {
  const basedir = scratchFolder();
  const steps = [
    { type: 'MasterShellCommand', command: 'sleep 600 & echo $! >new; mv new pid; wait' },
  ];
  const config = {
    www: { port: 0 },
    workers: [{ type: 'LocalWorker', name: 'local' }],
    schedulers: [
      { type: 'Periodic', name: 'now', builderNames: ['test'], periodicBuildTimer: 600 },
    ],
    builders: [{ name: 'test', workerNames: ['local'], steps }],
  };
  writeFiles(basedir, { 'master.config.ts': `export default ${JSON.stringify(config)};` });
  const master = await launchMaster(basedir);
  await expect.poll(() => existsSync(join(basedir, 'pid'))).toBe(true);
  const pid = Number(readFileSync(join(basedir, 'pid'), 'utf8'));
  expect(hasEnded(pid)).toBe(false);
  await master.kill('SIGKILL');
  await expect.poll(() => hasEnded(pid)).toBe(true);
});
