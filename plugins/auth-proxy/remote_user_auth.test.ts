import { Http } from 'millwright/sdk';
import { startMaster } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { Browser } from '../../test/test_support/browser.ts';
import { RemoteUserAuth } from './mod.ts';

async function start(options, trustedProxies = ['127.0.0.0/8']) {
  const providers = [RemoteUserAuth({ header: 'X-User', ...options })];
  const roles = [
    { provider: 'proxy', role: 'viewer' },
    { groups: ['ops'], role: 'admin' },
  ];
  const master = await startMaster(
    { www: { trustedProxies, auth: { providers, roles } } },
    { only: [] },
  );
  const { localUrl } = await master.get(Http);
  return (headers) => new Browser(localUrl, headers).caller();
}

test('the headers give the name, in any script, and the groups', async () => {
  const callerOf = await start({ groupsHeader: 'X-Groups' });
  const name = Buffer.from('测试员').toString('latin1');
  expect(await callerOf({ 'x-user': name })).toEqual({ name: '测试员', role: 'viewer' });
  expect(await callerOf({ 'x-user': 'lead', 'x-groups': 'a, ops' })).toEqual({
    name: 'lead',
    role: 'admin',
  });
  expect(await callerOf({ 'x-user': '', 'x-groups': 'ops' })).toBeNull();
});

test('the header counts only from a trusted proxy, whatever the request claims', async () => {
  const callerOf = await start({}, ['192.0.2.1']);
  expect(await callerOf({ 'x-user': 'lead', 'x-forwarded-for': '192.0.2.1' })).toBeNull();
  await expect(start({}, [])).rejects.toThrow('www.trustedProxies');
});

test('a secret and a pattern narrow it', async () => {
  const callerOf = await start({
    secret: 'shared',
    headerRegex: '(?<username>\\w+)@example\\.org$',
  });
  const good = { 'x-user': 'lead@example.org', 'x-proxy-secret': 'shared' };
  expect(await callerOf(good)).toEqual({ name: 'lead', role: 'viewer' });
  expect(await callerOf({ ...good, 'x-proxy-secret': 'guess' })).toBeNull();
  expect(await callerOf({ ...good, 'x-user': 'lead@example.com' })).toBeNull();
});
