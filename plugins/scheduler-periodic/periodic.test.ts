import { schedulerContract, startSchedulers } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { Periodic } from './mod.ts';

const periodic = (options = {}) =>
  Periodic({ name: 'often', builderNames: ['test'], periodicBuildTimer: 100, ...options });

schedulerContract('Periodic with onlyIfChanged', {
  make: (options) => periodic({ ...options, onlyIfChanged: true }),
  delay: 100,
});

test('builds at once, keeps its beat, and makes up for missed builds with one', async () => {
  const scene = await startSchedulers([periodic({ branch: 'stable' })]);
  const began = scene.clock.now();
  await scene.restart(99);
  await scene.advance(1);
  await scene.restart(1050);
  await scene.advance(99);
  await scene.advance(1);
  const buildsets = await scene.buildsets();
  expect(buildsets.map((it) => it.submittedAt - began)).toEqual([0, 100, 1150, 1250]);
  expect(buildsets[0]?.sourceStamps).toMatchObject([{ branch: 'stable', revision: null }]);
});

test('a new interval counts from the last build', async () => {
  const scene = await startSchedulers([periodic()]);
  await scene.advance(20);
  await scene.reconfigure([periodic({ periodicBuildTimer: 30 })]);
  await scene.advance(9);
  expect(await scene.built()).toHaveLength(1);
  await scene.advance(1);
  expect(await scene.built()).toHaveLength(2);
});

test('when onlyIfChanged is turned on, one build covers what it has not seen', async () => {
  const scene = await startSchedulers([periodic()]);
  await scene.push('unseen');
  await scene.reconfigure([periodic({ onlyIfChanged: true })]);
  await scene.advance(100);
  await scene.advance(100);
  expect(await scene.built()).toEqual([[], []]);
});
