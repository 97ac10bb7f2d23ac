import { exited, ScriptedWorker, startMaster } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { ConsoleReporter } from './mod.ts';

test('prints each step that is not hidden, then the result, the page and how to force another', async () => {
  const step = (name, more?) => ({ type: 'ShellCommand', name, command: name, ...more });
  const master = await startMaster({
    url: 'https://ci.example.org',
    workers: [
      ScriptedWorker({
        name: 'lab1',
        answer: ({ command }) => exited(command === 'check' ? 1 : 0),
      }),
    ],
    builders: [
      {
        name: 'arm test',
        workerNames: ['lab1'],
        steps: [step('make'), step('quiet', { hideStepIf: true }), step('check')],
      },
    ],
    reporters: [ConsoleReporter()],
  });
  await master.build('arm test');
  const lines = () => master.log.filter((line) => line.includes('console: arm test'));
  await master.until(() => lines().length === 3);
  expect(lines().map((line) => line.replace(/^.*?#1: | in [\d.]+ s$/g, ''))).toEqual([
    'step 1, make: success',
    'step 3, check: failure',
    expect.stringMatching(
      /^failed .*\nhttps:\/\/ci.example.org\/#\/builders\/1\/builds\/1\n.*kernel force "arm test"$/,
    ),
  ]);
});
