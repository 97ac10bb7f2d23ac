import { startMaster, TEST_TOKEN } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { storedChanges } from '../../test/test_support/webhooks.ts';
import { BaseHook } from './mod.ts';

async function start() {
  const master = await startMaster({ www: { changeHooks: [BaseHook()] } });
  const post = async (body, path = '/change_hook/base', headers = {}) => {
    const response = await master.fetch(path, {
      method: 'POST',
      headers: { authorization: `Bearer ${TEST_TOKEN}`, ...headers },
      body,
    });
    return `${response.status} ${await response.text()}`;
  };
  return { master, post };
}

const change = {
  author: 'Développeur <developer@example.org>',
  committer: 'integrator',
  comments: 'Fix a & b\n\n100% of it',
  files: ['a b.c', '文.c'],
  revision: 'abc123',
  branch: 'main',
  category: 'push',
  revlink: 'https://example.org/abc123',
  repository: 'https://example.org/firmware.git',
  project: 'firmware',
  codebase: 'core',
  when: 1_700_000_000.5,
  properties: { board: 'arm', jobs: 4 },
};

test('JSON, a form, a multipart form and a query give the same change', async () => {
  const { master, post } = await start();
  const form = new URLSearchParams({
    ...change,
    files: JSON.stringify(change.files),
    properties: JSON.stringify(change.properties),
  });
  const multipart = new FormData();
  for (const [name, value] of form)
    multipart.set(name, name === 'comments' ? new Blob([value]) : value);
  for (const body of [JSON.stringify(change), form, multipart])
    expect(await post(body)).toBe('200 1 change found');
  expect(await post(null, `/change_hook?${form}`)).toBe('200 1 change found');
  expect(await storedChanges(master)).toMatchObject([change, change, change, change]);
});

test('takes who and when_timestamp, and an empty field as none', async () => {
  const { master, post } = await start();
  await post('who=developer&when_timestamp=2026-01-01T01:00:00%2B01:00&branch=&files=');
  expect(await storedChanges(master)).toMatchObject([
    { author: 'developer', when: 1_767_225_600, branch: null, files: [] },
  ]);
});

test('refuses a malformed change by its field, and stores nothing', async () => {
  const { master, post } = await start();
  expect(await post('revision=1')).toMatch(/^400 .*author: is required/);
  expect(await post('who=a&files=a.c')).toMatch(/^400 .*files is not JSON/);
  expect(await post('who=a&properties=[1]')).toMatch(/^400 .*properties: expected an object/);
  expect(await post('who=a&when=01/02/2026')).toMatch(/^400 .*when: expected seconds since 1970/);
  expect(await post('[{"who":"a"},{"who":7}]')).toMatch(/^400 .*\[1\]\.who: expected a string/);
  expect(await post('who=a', undefined, { authorization: 'Bearer wrong' })).toMatch(/^401/);
  expect(await storedChanges(master)).toEqual([]);
});

test('an Idempotency-Key makes a second try harmless', async () => {
  const { master, post } = await start();
  for (const key of ['one', 'one', 'two'])
    await post('who=a', undefined, { 'Idempotency-Key': key });
  expect(await storedChanges(master)).toHaveLength(2);
});
