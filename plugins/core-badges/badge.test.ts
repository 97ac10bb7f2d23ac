import { exited, ScriptedWorker, startMaster } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';

test('a badge shows the last result, on one branch if asked', async () => {
  let exitCode = 0;
  const answer = ({ kind }) =>
    kind === 'shell' ? exited(exitCode) : { kind: 'done', value: null };
  const master = await startMaster({
    workers: [ScriptedWorker({ name: 'lab1', answer })],
    builders: [
      { name: 'a/<b>', workerNames: ['lab1'], steps: [{ type: 'ShellCommand', command: 'make' }] },
    ],
  });
  const title = async (path) =>
    /<title>(.*)<\/title>/.exec(await (await master.fetch(path)).text())[1];
  expect(await title('/badges/a%2F%3Cb%3E.svg')).toBe('a/&lt;b&gt;: unknown');
  await master.build('a/<b>', { sourceStamps: [{ branch: 'main' }] });
  exitCode = 1;
  await master.build('a/<b>', { sourceStamps: [{ branch: 'next' }] });
  expect(await title('/plugins/badges/1.svg?left_text=ci')).toBe('ci: failure');
  expect(await title('/badges/1.svg?label=ci&branch=main&nocache=1')).toBe('ci: success');
  expect((await master.fetch('/badges/other.svg')).status).toBe(404);
  expect((await master.fetch('/badges/1.svg?style=loud')).status).toBe(400);
});
