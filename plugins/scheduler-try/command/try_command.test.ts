import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { Http } from 'millwright/sdk';
import { scratchFolder, startMaster, TEST_TOKEN, writeFiles } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { kernel } from '../../../test/test_support/processes.ts';
import { Try_Jobdir, Try_Userpass } from '../mod.ts';
import { git, makeClone } from '../test_support/make_clone.ts';

async function start(schedulers: readonly object[]) {
  const { origin, clone } = makeClone();
  const steps = [
    { type: 'Git', repoUrl: origin },
    { type: 'ShellCommand', name: 'check', command: 'grep good src/main.c && test -s logo.png' },
  ];
  const master = await startMaster({
    workers: [{ type: 'LocalWorker', name: 'local' }],
    builders: [{ name: 'test', workerNames: ['local'], steps }],
    schedulers,
  });
  const url = (await master.get(Http)).localUrl;
  const run = (args: string[], env = {}) =>
    kernel(['try', '--master', url, ...args], {
      cwd: clone,
      env: { MILLWRIGHT_TOKEN: TEST_TOKEN, ...env },
    });
  writeFiles(clone, { 'src/main.c': 'good\n', 'logo.png': Uint8Array.of(0, 1, 2) });
  return { master, clone, run };
}

test('builds the working tree or a saved diff, and exits by the result', async () => {
  const { clone, run } = await start([Try_Userpass({ name: 'try', builderNames: ['test'] })]);
  const good = await run(['--builder', 'test', '--wait']);
  expect(good).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/test: success .*builds\/1/),
  });

  const saved = `\ufeff${git(clone, 'diff').replace('good', 'bad').replaceAll('\n', '\r\n')}\r\n`;
  writeFiles(clone, { 'my.diff': Buffer.from(saved, 'utf16le') });
  const bad = await run(['--diff', 'my.diff', '--wait']);
  expect(bad).toMatchObject({ status: 1, stdout: expect.stringMatching(/test: failure \(.*grep/) });
});

test('delivers to a job folder, directly or through ssh', async () => {
  const jobdir = "the master's jobs";
  const { master, run } = await start([
    Try_Jobdir({ name: 'try', builderNames: ['test'], jobdir, pollInterval: 0.05 }),
  ]);
  const direct = await run(['--jobdir', join(master.basedir, jobdir), '--wait']);
  expect(direct).toMatchObject({ status: 0, stdout: expect.stringContaining('test: success') });

  const bin = scratchFolder({ ssh: `#!/bin/sh\ncd '${master.basedir}' && exec sh -c "$3"\n` });
  chmodSync(join(bin, 'ssh'), 0o755);
  const env = { PATH: `${bin}:${process.env.PATH}` };
  expect((await run(['--ssh', 'localhost', '--jobdir', `~/${jobdir}`], env)).status).toBe(0);
  await master.until(async () => (await master.store.count('buildsets')) === 2);
});

test('says when the master has no try scheduler', async () => {
  const { run } = await start([]);
  const { status, stderr } = await run([]);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: .* takes no try jobs.*\n$/)]);
});
