import { startMaster } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';

test('builds at each start, and not at a reconfiguration', async () => {
  const configWith = (properties) => ({
    workers: [{ type: 'Worker', name: 'lab1', password: 'unused' }],
    builders: [{ name: 'test', workerNames: ['lab1'], steps: [] }],
    schedulers: [{ type: 'AtStartup', name: 'start', builderNames: ['test'], properties }],
  });
  const master = await startMaster(configWith({ round: 1 }));
  const rounds = async () =>
    (await master.store.find('buildsets')).map((it) => it.properties.round[0]);
  await master.until(async () => (await rounds()).length > 0);
  await master.reconfigure(configWith({ round: 2 }));
  await master.restart(configWith({ round: 3 }));
  await master.until(async () => (await rounds()).includes(3));
  expect(await rounds()).toEqual([1, 3]);
});
