import { defineStep, failure, sourceStampsOf, success, warnings, z } from 'millwright/sdk';
import { configErrors, ScriptedWorker, startMaster } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { Dependent } from './mod.ts';

const EndAsAsked = defineStep({
  type: 'EndAsAsked',
  options: z.object({}),
  async run({ properties: { end } }) {
    return end === 'failure' ? failure() : end === 'warnings' ? warnings() : success();
  },
});

const configWith = (options: object) => ({
  workers: [ScriptedWorker({ name: 'w' })],
  builders: [
    { name: 'test', workerNames: ['w'], steps: [EndAsAsked({ warnOnWarnings: true })] },
    { name: 'package', workerNames: ['w'], steps: [], collapseRequests: false },
  ],
  schedulers: [
    { type: 'Triggerable', name: 'up', builderNames: ['test'] },
    Dependent({ name: 'down', upstream: 'up', builderNames: ['package'], ...options }),
  ],
});

test('builds what passed upstream, with its changes, patch and want of trust', async () => {
  const master = await startMaster(configWith({ codebases: { docs: { branch: 'main' } } }));
  const changes = [{ author: 'dev', codebase: 'app', revision: 'r1' }];
  await master.build('test', { scheduler: 'up', properties: { end: 'failure' } });
  await master.build('test', { scheduler: 'other' });
  await master.build('test', { scheduler: 'up', changes, properties: { end: 'warnings' } });
  await master.restart();
  const sourceStamps = [{ revision: 'r2', patch: { body: Buffer.from('a diff') } }];
  await master.build('test', { scheduler: 'up', sourceStamps, untrusted: true });

  const { store } = master;
  const where = { scheduler: 'down' };
  await master.until(() => store.count('buildsets', { ...where, untrusted: true }));
  const made = await store.find('buildsets', { where });
  expect(await Promise.all(made.map(({ id }) => sourceStampsOf(store, id)))).toMatchObject([
    [
      { codebase: 'app', revision: 'r1' },
      { codebase: 'docs', branch: 'main' },
    ],
    [{ revision: 'r2', patchId: 1 }, { codebase: 'docs' }],
  ]);
  expect(await store.count('buildsetChanges', { buildsetId: made[0]?.id })).toBe(1);
});

test.each([
  ['upp', 'no scheduler is named "upp". Did you mean "up"?'],
  ['down', 'must name another scheduler, not this one'],
])('refuses the upstream %s', async (upstream, error) => {
  expect(await configErrors(configWith({ upstream }))).toEqual([
    `schedulers[1].upstream: ${error}`,
  ]);
});
