import { definePoller, z } from 'millwright/sdk';
import { startMaster, TEST_TOKEN } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { hmac, SECRET, storedChanges } from '../../test/test_support/webhooks.ts';
import { PollerHook } from './mod.ts';

const Counter = definePoller({
  type: 'Counter',
  options: z.object({}),
  position: z.number(),
  poll: async ({ name, position = 0 }) => ({ changes: [{ author: name }], position: position + 1 }),
});

async function start(options) {
  const changeSources = ['first', 'second', 'third'].map((name) =>
    Counter({ name, pollAtLaunch: false }),
  );
  const master = await startMaster({ changeSources, www: { changeHooks: [PollerHook(options)] } });
  const knock = (query, headers = { authorization: `Bearer ${TEST_TOKEN}` }, body) =>
    master.fetch(`/change_hook/poller${query}`, { method: 'POST', headers, body });
  const polled = async (count) => {
    await master.until(async () => (await storedChanges(master)).length >= count);
    return (await storedChanges(master)).map(({ author }) => author).sort();
  };
  return { knock, polled };
}

test('polls the named pollers, or all that are allowed', async () => {
  const { knock, polled } = await start({ allowed: ['first', 'second'] });
  expect((await knock('', {})).status).toBe(401);
  expect((await knock('?poller=first&poller=third')).status).toBe(400);
  expect((await (await knock('?poller=secnd')).json()).error).toContain('Did you mean "second"?');
  await knock('', undefined, 'poller=second');
  expect(await polled(1)).toEqual(['second']);
  await knock('');
  expect(await polled(3)).toEqual(['first', 'second', 'second']);
});

test('with a secret, a forge can knock', async () => {
  const { knock, polled } = await start({ secret: SECRET });
  const signed = (secret) => ({ 'X-Hub-Signature-256': `sha256=${hmac('{}', secret)}` });
  expect((await knock('?poller=second', signed('wrong'), '{}')).status).toBe(401);
  await knock('?poller=first', signed(SECRET), '{}');
  await knock('?poller=third', { 'X-Gitlab-Token': SECRET }, '{}');
  expect(await polled(2)).toEqual(['first', 'third']);
});
