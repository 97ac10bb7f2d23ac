import { AgentProgram, Http, SUCCESS } from 'millwright/sdk';
import { scratchFolder, startMaster, TEST_TOKEN } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { Browser } from '../../test/test_support/browser.ts';
import { Launched } from '../../test/test_support/processes.ts';
import { rawRequest, WEB_SOCKET } from '../../test/test_support/raw_request.ts';
import { CLIENT, startProxy } from '../../test/test_support/start_proxy.ts';

test.each([
  ['passes the prefix on', true],
  ['takes the prefix off', false],
])('people and agents work through a proxy that %s', async (_how, keepsPrefix) => {
  const proxy = await startProxy(keepsPrefix);
  const { url } = proxy;
  const auth = {
    closeReads: true,
    tokens: [{ name: 'tester', role: 'admin', token: TEST_TOKEN }],
    providers: [{ type: 'RemoteUserAuth', header: 'X-User' }],
    roles: [{ users: ['lead'], role: 'admin' }],
  };
  const master = await startMaster({
    url,
    www: { trustedProxies: ['127.0.0.1'], auth },
    workers: [{ type: 'Worker', name: 'lab1', password: 'for tests' }],
    builders: [
      { name: 'test', workerNames: ['lab1'], steps: [{ type: 'ShellCommand', command: ['true'] }] },
    ],
    schedulers: [{ type: 'ForceScheduler', name: 'force', builderNames: ['test'] }],
  });
  proxy.port = new URL((await master.get(Http)).localUrl).port;
  const program = await (await master.get(AgentProgram)).path();
  const args = [program, '--master', url, '--name', 'lab1', '--basedir', scratchFolder()];
  new Launched(process.execPath, args, { env: { MILLWRIGHT_WORKER_PASSWORD: 'for tests' } });

  const browser = new Browser(url);
  expect((await browser.fetch('api/v2/builders')).status).toBe(401);
  const answer = await browser.post('auth/token', { token: TEST_TOKEN });
  expect(answer.headers.get('set-cookie')).toContain('; Path=/ci/;');
  expect(master.log.join()).toContain(`tester signed in with token from ${CLIENT}`);
  expect(await browser.call('forceschedulers/force', 'force')).toBe(200);
  expect((await master.finished(1)).result).toBe(SUCCESS);
  const headers = { ...WEB_SOCKET, cookie: browser.cookie, origin: new URL(url).origin };
  expect((await rawRequest(`${url}ws`, 'GET', headers)).statusCode).toBe(101);
  if (keepsPrefix)
    expect((await browser.fetch('/ci?a=1')).headers.get('location')).toBe('/ci/?a=1');

  proxy.user = 'lead';
  const vouchedFor = new Browser(url);
  expect(await vouchedFor.call('workers/1', 'pause')).toBe(200);
  expect(
    (await vouchedFor.post('api/v2/workers/1', {}, { origin: 'https://example.com' })).status,
  ).toBe(403);
});
