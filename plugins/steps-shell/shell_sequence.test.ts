import { FAILURE, SUCCESS, WARNINGS } from 'millwright/sdk';
import { expectShell, runStep } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { ShellSequence } from './mod.ts';

test('runs each command with the shared options, into its own log', async () => {
  const commands = [
    { command: 'one' },
    { command: [] },
    { command: ['two'], logName: 'second' },
    { command: 'quiet', logName: null },
    { command: () => 'three' },
  ];
  const env = { CC: 'clang' };
  const step = await runStep(ShellSequence({ commands, env }), {
    worker: ['one', ['two'], 'quiet', 'three'].map((it) =>
      expectShell(it, { env }).stdout(`${it}\n`),
    ),
  });
  expect(step).toMatchObject({ result: SUCCESS, summary: "'three'" });
  expect(step.logs).toEqual({ stdio: 'one\nthree\n', second: 'two\n' });
});

test.each([
  [{}, true, FAILURE, "'bad' (failure)"],
  [{ haltOnFailure: true }, false, FAILURE, "'bad' (failure)"],
  [{ flunkOnFailure: false }, true, SUCCESS, "'next'"],
  [{ flunkOnFailure: false, warnOnFailure: true }, true, WARNINGS, "'bad' (warnings)"],
])('a failure under %j', async (policy, goesOn, result, summary) => {
  const commands = [{ command: 'bad', ...policy }, { command: 'next' }];
  const step = await runStep(ShellSequence({ commands }), {
    worker: [expectShell('bad').exit(1), ...(goesOn ? [expectShell('next')] : [])],
  });
  expect(step).toMatchObject({ result, summary });
});
