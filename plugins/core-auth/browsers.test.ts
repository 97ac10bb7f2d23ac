import { once } from 'node:events';
import { Auth, Http } from 'millwright/sdk';
import { FakeClock, startMaster, TEST_TOKEN } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { Browser } from '../../test/test_support/browser.ts';
import { rawRequest, WEB_SOCKET } from '../../test/test_support/raw_request.ts';

const tokens = [{ name: 'tester', role: 'admin', token: TEST_TOKEN }];
const bearer = { authorization: `Bearer ${TEST_TOKEN}` };

async function start(config = {}) {
  const clock = new FakeClock();
  const master = await startMaster({ www: {}, ...config }, { only: [Auth], clock });
  const http = await master.get(Http);
  const { signal } = new AbortController();
  const handle = () => new Response();
  const stream = () =>
    new Response(new ReadableStream({ start: (it) => it.enqueue(Buffer.from(':\n\n')) }), {
      headers: { 'content-type': 'text/event-stream' },
    });
  http.route({ method: 'POST', path: '/do', access: 'admin', handle }, signal);
  http.route({ method: 'POST', path: '/hook', access: 'public', handle }, signal);
  http.route({ method: 'GET', path: '/see', access: 'read', handle }, signal);
  http.route({ method: 'GET', path: '/events', access: 'read', handle: stream }, signal);
  const accept = (_, socket) =>
    void socket.write(
      'HTTP/1.1 101 Switching Protocols\r\nconnection: upgrade\r\nupgrade: websocket\r\n\r\n',
    );
  http.upgrade({ path: '/ws', access: 'read', handle: accept }, signal);
  const browser = new Browser(http.localUrl);
  await browser.post('auth/token', { token: TEST_TOKEN });
  const send = (method, path, headers) => rawRequest(http.localUrl + path, method, headers);
  const status = async (...call) => (await send(...call)).statusCode;
  return { master, clock, browser, send, status, own: new URL(http.localUrl).origin };
}

test("a cookie counts for a write only from the master's own pages", async () => {
  const { browser, status, own } = await start({ url: 'https://ci.example.org/' });
  const write = (headers) => status('POST', 'do', { cookie: browser.cookie, ...headers });
  expect(await write({ origin: own })).toBe(200);
  expect(await write({ origin: 'https://ci.example.org' })).toBe(200);
  expect(await write({ 'sec-fetch-site': 'same-origin' })).toBe(200);
  expect(await write({ origin: 'https://example.com', ...bearer })).toBe(200);
  for (const headers of [
    {},
    { origin: 'null' },
    { origin: 'https://example.com' },
    { origin: 'http://127.0.0.1:1' },
    { origin: 'http://ci.example.org', host: 'ci.example.org' },
    { origin: own, 'sec-fetch-site': 'same-site' },
    { origin: 'https://example.com', authorization: 'Bearer wrong' },
  ]) {
    expect(await write(headers), JSON.stringify(headers)).toBe(403);
  }
});

test("another site's page can neither open a WebSocket nor sign a browser in or out", async () => {
  const { browser, status, own } = await start();
  const foreign = { origin: 'https://example.com' };
  expect(await status('GET', 'ws', { ...WEB_SOCKET, ...foreign })).toBe(403);
  expect(await status('GET', 'ws', { ...WEB_SOCKET, origin: own })).toBe(101);
  expect(await status('GET', 'ws', WEB_SOCKET)).toBe(101);
  expect((await browser.post('auth/token', { token: TEST_TOKEN }, foreign)).status).toBe(403);
  expect((await browser.post('auth/logout', {}, foreign)).status).toBe(403);
  expect(await status('GET', 'see', { 'sec-fetch-site': 'cross-site' })).toBe(200);
});

test("over loopback, only the master's own names are served", async () => {
  const { status } = await start({
    url: 'https://ci.example.org/',
    www: { allowedHosts: ['Tunnel.example.org'] },
  });
  for (const host of [
    'localhost:1',
    'ci.localhost',
    '[::1]:1',
    'CI.example.org.',
    'tunnel.example.org',
  ]) {
    expect(await status('GET', 'see', { host }), host).toBe(200);
  }
  for (const host of ['example.com', '127.0.0.1.example.com', 'notlocalhost']) {
    expect(await status('GET', 'see', { host }), host).toBe(403);
  }
  const rebound = { host: 'example.com', origin: 'http://example.com' };
  expect(await status('GET', 'ws', { ...WEB_SOCKET, ...rebound })).toBe(403);
  expect(await status('POST', 'auth/token', rebound)).toBe(403);
  expect(await status('POST', 'hook', { host: 'example.com' })).toBe(200);
  expect(await status('GET', 'see', { host: 'example.com', ...bearer })).toBe(200);
});

test('a stream ends when reads close, or within a minute of its session', async () => {
  const { master, clock, browser, send } = await start();
  const { cookie } = browser;
  const open = async (...call) => (await send('GET', ...call)).socket.resume();
  const closed = (sockets) => Promise.all(sockets.map((it) => it.destroyed || once(it, 'close')));
  const anonymous = [await open('events', {}), await open('ws', WEB_SOCKET)];
  const signedIn = [await open('events', { cookie }), await open('ws', { ...WEB_SOCKET, cookie })];
  await master.reconfigure({ www: { auth: { tokens, closeReads: true } } });
  await closed(anonymous);
  await browser.post('auth/logout');
  expect(signedIn.map((it) => it.destroyed)).toEqual([false, false]);
  await clock.advance(60);
  await closed(signedIn);
});
