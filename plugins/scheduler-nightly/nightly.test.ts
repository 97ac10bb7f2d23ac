import { Schedulers } from 'millwright/sdk';
import { schedulerContract, startSchedulers } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { Nightly, NightlyTriggerable } from './mod.ts';

const HOUR = 3600;
const DAY = 24 * HOUR;
const atThree = { name: 'nightly', builderNames: ['test'], hour: 3, timeZone: 'UTC' };

schedulerContract('Nightly with onlyIfChanged', {
  make: (options) => Nightly({ ...atThree, ...options, onlyIfChanged: true }),
  delay: DAY,
});

test('a restart neither repeats a build nor loses one', async () => {
  const scene = await startSchedulers([Nightly(atThree)]);
  await scene.advance(3 * HOUR - 1);
  expect(await scene.built()).toHaveLength(0);
  await scene.restart(1);
  await scene.restart();
  expect(await scene.built()).toHaveLength(1);
  await scene.restart(3.5 * DAY);
  expect(await scene.built()).toHaveLength(2);
  await scene.advance(DAY / 2);
  expect(await scene.built()).toHaveLength(3);
});

test('a new timetable begins at the present', async () => {
  const scene = await startSchedulers([Nightly(atThree)]);
  await scene.advance(2 * HOUR);
  await scene.reconfigure([Nightly({ ...atThree, hour: 1 })]);
  await scene.advance(22 * HOUR);
  expect(await scene.built()).toHaveLength(0);
  await scene.advance(HOUR);
  expect(await scene.built()).toHaveLength(1);
});

test('builds at forced times although nothing has changed', async () => {
  const scene = await startSchedulers([
    Nightly({ ...atThree, onlyIfChanged: true, forceAtHour: 3, forceAtDayOfWeek: 6 }),
  ]);
  await scene.advance(3 * HOUR);
  for (let day = 0; day < 5; day++) await scene.advance(DAY);
  const days = (await scene.buildsets()).map((it) => new Date(it.submittedAt * 1000).getUTCDay());
  expect(days).toEqual([4, 0]);
});

test('NightlyTriggerable builds its last trigger, once', async () => {
  const scene = await startSchedulers([NightlyTriggerable(atThree)]);
  await scene.advance(DAY);
  for (const revision of ['r1', 'r2']) {
    const write = await (await scene.master.get(Schedulers)).get('nightly')?.trigger({
      sourceStamps: [{ revision, project: undefined }],
      properties: { from: [revision, 'Trigger'] },
      untrusted: true,
      waitedFor: true,
    });
    expect(write && (await scene.master.store.write(write))).toEqual([]);
  }
  await scene.restart(DAY);
  await scene.advance(DAY);
  expect(await scene.buildsets()).toMatchObject([
    { sourceStamps: [{ revision: 'r2' }], values: { from: 'r2' }, untrusted: true },
  ]);
  expect(await scene.master.store.count('requests', { waitedFor: true })).toBe(0);
});
