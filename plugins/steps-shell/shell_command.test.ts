import { EXCEPTION, FAILURE, SKIPPED, SUCCESS, WARNINGS } from 'millwright/sdk';
import { configErrors, expectShell, runStep, startMaster } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { ShellCommand } from './mod.ts';

const errorsOf = (step) =>
  configErrors({
    workers: [{ type: 'LocalWorker', name: 'local' }],
    builders: [{ name: 'test', workerNames: ['local'], steps: [step] }],
  });

test("runs a command with Buildbot's defaults", async () => {
  const defaults = {
    workdir: '/worker/test/build',
    timeout: 1200,
    maxTime: null,
    sigtermTime: null,
    stdin: null,
    logEnviron: true,
    usePty: false,
  };
  const step = await runStep(ShellCommand({ command: ['make', 'check'] }), {
    worker: [expectShell(['make', 'check'], defaults).stdout('ok\n').stderr('hm\n')],
  });
  expect(step).toMatchObject({ name: 'shell', result: SUCCESS, summary: "'make check'" });
  expect(step).toMatchObject({ stdout: 'ok\n', stderr: 'hm\n' });
});

test('flattens lists, also rendered ones, and takes numbers', async () => {
  const command = ['make', ['-j', [4]], { type: 'Property', name: 'targets' }];
  const step = await runStep(ShellCommand({ command }), {
    properties: { targets: ['a b', 'c'] },
    worker: [expectShell(['make', '-j', '4', 'a b', 'c']).exit(2)],
  });
  expect(step).toMatchObject({ result: FAILURE, summary: "'make -j ...' (failure)" });
});

test.each([
  [0, FAILURE],
  [1, WARNINGS],
  [77, SKIPPED],
])('decodeRC judges status %i', async (status, result) => {
  const step = await runStep(
    ShellCommand({ command: 'x', decodeRC: { 1: WARNINGS, 77: 'skipped' } }),
    {
      worker: [expectShell('x').exit(status)],
    },
  );
  expect(step.result).toBe(result);
});

test.each([
  [undefined, "'make' timed out (failure)"],
  ['built', 'built timed out (failure)'],
])('a time-out is a failure that says so, even with status 0', async (descriptionDone, summary) => {
  const killed = { kind: 'exited', exitCode: 0, signal: null, killedFor: 'maxTime' };
  const step = await runStep(ShellCommand({ command: 'make', descriptionDone }), {
    worker: [expectShell('make').ends(killed)],
  });
  expect(step).toMatchObject({ result: FAILURE, summary });
});

test('a time-out sends the interruptSignal', async () => {
  const master = await startMaster({
    workers: [{ type: 'LocalWorker', name: 'local' }],
    builders: [
      {
        name: 'test',
        workerNames: ['local'],
        steps: [
          ShellCommand({ command: ['sleep', '600'], maxTime: 0.05, interruptSignal: 'USR2' }),
        ],
      },
    ],
  });
  const build = await master.build('test');
  expect(build.result).toBe(FAILURE);
  expect(build.steps.at(-1).logs.stdio).toContain('killed by SIGUSR2');
});

test('an unset property is not passed as an argument', async () => {
  const step = await runStep(ShellCommand({ command: ['rm', { type: 'Property', name: 'x' }] }));
  expect(step.result).toBe(EXCEPTION);
  expect(Object.values(step.logs).join()).toMatch(/command.*\[1\].*got null/s);
});

test.each([
  [{ comand: 'make' }, 'steps[0].comand: unknown option. Did you mean "command"?'],
  [{ command: [] }, 'steps[0].command: must not be empty'],
  [{ command: ['a', ['b', true]] }, 'steps[0].command[1][1]: expected a string or a number'],
  [{ command: 'a', decodeRC: { ok: 0 } }, 'steps[0].decodeRC: its keys must be exit statuses'],
  [{ command: 'a', interruptSignal: 'STOP' }, 'steps[0].interruptSignal: '],
  [{ command: 'a', logfiles: {} }, 'steps[0].logfiles: unknown option. Did you mean "logFiles"?'],
  [{ command: 'a', logFiles: { x: { folow: true, filename: 'x' } } }, 'Did you mean "follow"?'],
])('refuses %j', async (options, message) => {
  expect(await errorsOf({ type: 'ShellCommand', ...options })).toEqual([
    expect.stringContaining(message),
  ]);
});
