import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { AgentProgram, Http, SUCCESS } from 'millwright/sdk';
import { scratchFolder, startMaster, TEST_TOKEN } from 'millwright/sdk/testing';
import { expect, onTestFinished, test } from 'vitest';
import { Browser } from '../../test/test_support/browser.ts';
import { Launched } from '../../test/test_support/processes.ts';
import { rawRequest, WEB_SOCKET } from '../../test/test_support/raw_request.ts';

const CLIENT = '192.0.2.7';

/** Serves `/ci` alone. Like nginx by default, it puts the master's own address in `Host`. */
async function startProxy(keepsPrefix) {
  const proxy = { port: 0, user: '' };
  const forwarded = ({ url, method, headers }) => ({
    host: '127.0.0.1',
    port: proxy.port,
    method,
    path: keepsPrefix ? url : url.slice('/ci'.length) || '/',
    headers: {
      ...headers,
      host: `127.0.0.1:${proxy.port}`,
      'x-forwarded-for': CLIENT,
      'x-user': proxy.user,
    },
  });
  const server = createServer((incoming, outgoing) => {
    if (!incoming.url.startsWith('/ci')) return outgoing.writeHead(404).end();
    const sent = request(forwarded(incoming), (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(sent.on('error', () => outgoing.destroy()));
  });
  server.on('upgrade', (incoming, socket) => {
    if (!incoming.url.startsWith('/ci/')) return socket.destroy();
    const { host, port, path, headers } = forwarded(incoming);
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    const upstream = connect(port, host).on('error', () => socket.destroy());
    upstream.write(`GET ${path} HTTP/1.1\r\n${lines.join('')}\r\n`);
    socket
      .on('error', () => upstream.destroy())
      .pipe(upstream)
      .pipe(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return Object.assign(proxy, { url: `http://127.0.0.1:${server.address().port}/ci/` });
}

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
