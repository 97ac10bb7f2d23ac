import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { SUCCESS } from 'millwright/sdk';
import { freePort, scratchFolder, startMaster, writeFiles } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { launchAgent, launchMaster } from '../../test/test_support/processes.ts';

test('a waiting parent and a pending timer outlive a killed master', async () => {
  const port = await freePort();
  const [basedir, marks] = [scratchFolder(), scratchFolder()];
  const password = 'a-password-for-tests';
  const command = `touch ${marks}/begun; until test -e ${marks}/go; do sleep 0.05; done`;
  const configWith = (treeStableTimer: number) => ({
    www: { port },
    workers: [{ type: 'Worker', name: 'lab', password }],
    builders: [
      {
        name: 'parent',
        steps: [{ type: 'Trigger', schedulerNames: ['child'], waitForFinish: true }],
      },
      { name: 'child', steps: [{ type: 'ShellCommand', command }] },
      { name: 'late', steps: [] },
    ].map((builder) => ({ ...builder, workerNames: ['lab'] })),
    schedulers: [
      { type: 'AnyBranchScheduler', name: 'parent', builderNames: ['parent'] },
      { type: 'AnyBranchScheduler', name: 'late', builderNames: ['late'], treeStableTimer },
      { type: 'Triggerable', name: 'child', builderNames: ['child'] },
    ],
  });
  const master = await startMaster(configWith(3600), { basedir });
  await master.store.write((tx) => tx.addChanges([{ author: 'dev', revision: 'r1' }]));
  await master.stop();

  writeFiles(basedir, { 'master.config.ts': `export default ${JSON.stringify(configWith(3600))}` });
  const doomed = await launchMaster(basedir);
  launchAgent(`http://127.0.0.1:${port}/`, 'lab', password, scratchFolder());
  await expect.poll(() => existsSync(join(marks, 'begun'))).toBe(true);
  await doomed.kill('SIGKILL');
  writeFiles(marks, { go: '' });

  await master.restart(configWith(0.001));
  const parent = await master.finished(1);
  expect(parent).toMatchObject({ number: 1, result: SUCCESS });
  expect(parent.steps[0]?.urls.map((it) => it.name)).toEqual(['child #2', 'success: child #1']);
  await master.until(() => master.store.count('buildsets', { scheduler: 'late' }));
  const buildsets = await master.store.find('buildsets');
  expect(buildsets.map((it) => it.scheduler)).toEqual(['parent', 'child', 'late']);
});
