import { Changes, checkPayload, deferred, defineHook, StoreUnavailable, z } from 'millwright/sdk';
import { configErrors, startMaster, TEST_TOKEN } from 'millwright/sdk/testing';
import { expect, test, vi } from 'vitest';
import { storedChanges } from '../../test/test_support/webhooks.ts';

const DropHook = defineHook({
  type: 'DropHook',
  route: 'drop',
  options: z.object({ word: z.string().optional() }),
  create: ({ options: { word } }) => ({
    ...(word && { verify: (delivery) => delivery.carries('X-Word', word) }),
    async receive(delivery) {
      const versions = checkPayload(z.array(z.string()), await delivery.json());
      return versions.map((revision) => ({ author: 'vendor', revision }));
    },
  }),
});

const post = (master, body, headers = { authorization: `Bearer ${TEST_TOKEN}` }, path = 'drop') =>
  master.fetch(`/change_hook/${path}`, { method: 'POST', headers, body, duplex: 'half' });
const start = (...changeHooks) => startMaster({ www: { changeHooks } });

test('a hook that verifies nothing itself wants the token of a developer', async () => {
  const tokens = ['viewer', 'developer'].map((role) => ({
    name: role,
    token: `${role}-token-0123456789`,
    role,
  }));
  const master = await startMaster({ www: { auth: { tokens }, changeHooks: [DropHook()] } });
  const statusFor = async (who) =>
    (await post(master, '["1"]', { authorization: `Bearer ${who}-token-0123456789` })).status;
  expect([await statusFor('nobody'), await statusFor('viewer')]).toEqual([401, 403]);
  expect(await storedChanges(master)).toEqual([]);
  expect(await statusFor('developer')).toBe(200);
  expect(await storedChanges(master)).toMatchObject([{ author: 'vendor', revision: '1' }]);
});

test('an oversized body gets 413, with or without a declared length', async () => {
  const master = await start(DropHook({ maxBodySize: 50 }));
  const body = JSON.stringify(['1'.repeat(60)]);
  expect((await post(master, body)).status).toBe(413);
  expect((await post(master, new Blob([body]).stream())).status).toBe(413);
  expect(await storedChanges(master)).toEqual([]);
});

test('one change that cannot be stored refuses the whole delivery, and is named', async () => {
  const master = await start(DropHook());
  const response = await post(master, JSON.stringify(['1', 'two\nlines']));
  expect(response.status).toBe(400);
  expect((await response.json()).error).toBe(
    'malformed payload: changes[1].revision: must not hold a line break',
  );
  expect(await storedChanges(master)).toEqual([]);
});

test('deep nesting gets 400', async () => {
  const response = await post(await start(DropHook()), '['.repeat(100_000) + ']'.repeat(100_000));
  expect(await response.json()).toEqual({ error: 'the body is nested more than 64 levels deep' });
});

test('the answer waits for the store, and is 503 if that fails', async () => {
  const master = await start(DropHook());
  const [asked, failure] = [deferred(), deferred()];
  vi.spyOn(await master.get(Changes), 'add').mockImplementationOnce(() => {
    asked.resolve();
    return failure.promise;
  });
  const answer = post(master, '["1"]');
  await asked.promise;
  await master.fetch('/change_hook/other', { method: 'POST' });
  failure.reject(new StoreUnavailable('the disk is full'));
  expect((await answer).status).toBe(503);
  expect(master.log.join('\n')).toContain('cannot store the changes: the disk is full');
  expect((await post(master, '["1"]')).status).toBe(200);
});

test('hooks come, change and go with the configuration', async () => {
  const master = await start(DropHook({ word: 'old' }));
  const statusFor = async (word, path) =>
    (await post(master, '["1"]', { 'X-Word': word }, path)).status;
  await master.reconfigure({
    www: { changeHooks: [DropHook({ word: 'new' }), DropHook({ name: 'second', word: 'old' })] },
  });
  expect([
    await statusFor('old'),
    await statusFor('new'),
    await statusFor('old', 'second/'),
  ]).toEqual([401, 200, 200]);
  await master.reconfigure({});
  expect(await statusFor('new')).toBe(404);
});

test('two hooks cannot share a route', async () => {
  expect(await configErrors({ www: { changeHooks: [DropHook(), DropHook()] } })).toEqual([
    'www.changeHooks[1].name: www.changeHooks[0] is named "drop" too. Rename one of them.',
  ]);
});
