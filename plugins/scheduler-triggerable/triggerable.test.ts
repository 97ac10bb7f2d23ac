import { Schedulers } from 'millwright/sdk';
import { startSchedulers } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { Triggerable } from './mod.ts';

test.each([
  [undefined, 3],
  [9, 9],
])("a trigger's wishes go over its options; priority %s gives %i", async (priority, expected) => {
  const { master, buildsets } = await startSchedulers([
    Triggerable({
      name: 'child',
      builderNames: ['test'],
      priority,
      properties: { arch: 'arm', mode: 'debug' },
      codebases: { app: { repository: 'app.git' }, lib: { branch: 'stable' } },
    }),
  ]);
  const write = await (await master.get(Schedulers)).get('child')?.trigger({
    sourceStamps: [{ codebase: 'app', revision: 'r1' }],
    properties: { mode: ['release', 'Trigger'] },
    priority: 3,
  });
  if (write) await master.store.write(write);
  expect(await buildsets()).toMatchObject([
    {
      priority: expected,
      values: { arch: 'arm', mode: 'release', scheduler: 'child' },
      sourceStamps: [{ repository: 'app.git', revision: 'r1' }, { branch: 'stable' }],
    },
  ]);
});
