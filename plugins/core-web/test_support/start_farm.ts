import { defineStep, failure, z } from 'millwright/sdk';
import { exited, freePort, ScriptedWorker, startMaster } from 'millwright/sdk/testing';

/** A step that runs a function. */
export const doing = (name, act) =>
  defineStep({ type: `Doing${name.replace(/\W/g, '')}`, options: z.object({}), run: act })({
    name,
  });

const shell = (name, command) => ({ type: 'ShellCommand', name, command, logEnviron: false });

const failingTests = doing('check', async (step) => {
  const lines = Array.from({ length: 500 }, (_, at) => `case ${at + 1}\n`);
  step.log('stdio').write(`${lines.join('')}\x1b[31mFAI\x1b[1mLED\x1b[0m at the end\n`);
  step.log('Summary', 'text').write('one test failed\n');
  await step.addTestResults('unit tests', [
    { name: 'adds', status: 'passed' },
    { name: 'divides', status: 'failed', message: 'expected 2, got 3' },
  ]);
  return failure('1 failed');
});

/**
 * A master whose builder `good` passes and triggers `child`, `bad` fails, `slow` runs until it is
 * released, and `idle` has no worker.
 */
export async function startFarm({ builders = [], www = {}, ...more } = {}, options = {}) {
  const slow = { print: undefined, release: undefined };
  const answer = (primitive, { print }) => {
    if (primitive.kind !== 'shell') return { kind: 'done', value: null };
    if (primitive.command !== 'wait') return exited(0);
    return new Promise((resolve) => {
      slow.print = (text) => print('stdout', text);
      slow.release = () => resolve(exited(0));
    });
  };
  const trigger = { type: 'Trigger', schedulerNames: ['children'], waitForFinish: true };
  const all = [
    { name: 'good', tags: ['linux'], steps: [shell('compile', 'true'), trigger] },
    { name: 'bad', tags: ['arm'], steps: [shell('compile', 'true'), failingTests] },
    { name: 'slow', steps: [shell('wait', 'wait')] },
    { name: 'idle', steps: [], workerNames: ['away'] },
    { name: 'child', steps: [] },
    ...builders,
  ].map((builder) => ({ workerNames: ['lab1'], ...builder }));
  const properties = [
    {
      type: 'ChoiceStringParameter',
      name: 'arch',
      choices: ['arm', 'x86'],
      default: 'x86',
      autopopulate: { arm: { jobs: 2 } },
    },
    { type: 'IntParameter', name: 'jobs', default: 8 },
    { type: 'BooleanParameter', name: 'clean' },
    { type: 'ChoiceStringParameter', name: 'suites', choices: ['fast', 'full'], multiple: true },
    { type: 'FileParameter', name: 'notes' },
  ];
  const config = {
    title: 'Farm',
    www: { port: await freePort(), ...www },
    collapseRequests: false,
    workers: [
      ScriptedWorker({ name: 'lab1', answer }),
      { type: 'Worker', name: 'away', password: 'unused' },
    ],
    builders: all,
    schedulers: [
      { type: 'ForceScheduler', name: 'force', builderNames: ['good', 'slow', 'idle'], properties },
      { type: 'Triggerable', name: 'children', builderNames: ['child'] },
    ],
    ...more,
  };
  const master = await startMaster(config, options);
  return { master, config, slow, root: `http://127.0.0.1:${config.www.port}/` };
}

export const commit = (comments, more = {}) => ({
  changes: [
    {
      author: 'Storage team <storage@example.org>',
      branch: 'main',
      revision: 'c0ffee',
      comments,
      ...more,
    },
  ],
});
