import { FAILURE, SKIPPED, SUCCESS, WARNINGS } from 'millwright/sdk';
import { expectShell, runStep, startMaster } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { CopyDirectory, FileExists, MakeDirectory, RemoveDirectory, TreeSize } from './mod.ts';

test('makes, copies, finds, measures and removes on a real agent', async () => {
  const goOn = { haltOnFailure: false };
  const script = [
    [MakeDirectory({ dir: 'build/a b/ü' }), SUCCESS, 'made build/a b/ü'],
    [{ type: 'ShellCommand', command: ['touch', 'a b/ü/f'] }, SUCCESS, 'touch'],
    [CopyDirectory({ src: 'build/a b', dest: 'copy' }), SUCCESS, 'copied build/a b to copy'],
    [TreeSize(), SUCCESS, ' KiB'],
    [RemoveDirectory({ dir: 'build' }), SUCCESS, 'removed build'],
    [RemoveDirectory({ dir: 'build' }), SUCCESS, 'removed build'],
    [FileExists({ file: 'copy/ü/f' }), SUCCESS, 'found copy/ü/f'],
    [FileExists({ file: 'copy', ...goOn }), FAILURE, 'copy is not a file'],
    [MakeDirectory({ dir: 'copy/ü/f/x', ...goOn }), FAILURE, 'copy/ü/f'],
    [CopyDirectory({ src: 'nowhere', dest: 'x', ...goOn }), FAILURE, 'nowhere'],
    [FileExists({ file: 'build/a b/ü/f' }), FAILURE, 'does not exist'],
  ];
  const steps = [...script.map(([step]) => step), MakeDirectory({ dir: 'after the halt' })];
  const master = await startMaster({
    workers: [{ type: 'LocalWorker', name: 'local' }],
    builders: [{ name: 'test', workerNames: ['local'], steps }],
  });
  const build = await master.build('test');
  expect(build.steps.filter(({ result }) => result !== SKIPPED)).toMatchObject(
    script.map(([, result, summary]) => ({ result, summary: expect.stringContaining(summary) })),
  );
});

test.each([
  ['42\t.\n', SUCCESS, 'tree size 42 KiB', 42],
  ['', WARNINGS, 'tree size unknown (warnings)', undefined],
])('TreeSize reads %j', async (output, result, summary, size) => {
  const step = await runStep(TreeSize(), {
    worker: [expectShell(['du', '-s', '-k', '.']).stdout(output)],
  });
  expect([step.result, step.summary, step.properties['tree-size-KiB']]).toEqual([
    result,
    summary,
    size,
  ]);
});
