import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { defineSecretsProvider, FAILURE, SUCCESS, z } from 'millwright/sdk';
import { configErrors, freePort, runStep } from 'millwright/sdk/testing';
import { expect, onTestFinished, test } from 'vitest';
import { GET, HEAD, HTTPStep, POST, PUT } from './mod.ts';

async function serve(answer = (response) => response.end('fine')) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    requests.push({ method, url, headers, body: await text(request) });
    answer(response, url);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}

test.each([
  [{ json: { a: [1] } }, 'application/json', '{"a":[1]}'],
  [{ data: { a: ['x&y', 2] } }, 'application/x-www-form-urlencoded', 'a=x%26y&a=2'],
  [{ data: 'ü', headers: { 'Content-Type': 'text/x-diff' } }, 'text/x-diff', 'ü'],
])('sends %j', async (options, type, body) => {
  const { url, requests } = await serve();
  const step = await runStep(
    HTTPStep({ method: 'PUT', url: `${url}/x?a=1`, params: { b: 'c d' }, ...options }),
  );
  expect(requests).toMatchObject([
    { method: 'PUT', url: '/x?a=1&b=c+d', body, headers: { 'content-type': type } },
  ]);
  expect(step).toMatchObject({
    result: SUCCESS,
    summary: 'Status code: 200',
    logs: { content: 'fine\n' },
  });
});

test('an error status is a failure, and its content is read as declared', async () => {
  const { url } = await serve((response) =>
    response
      .writeHead(404, { 'content-type': 'text/plain; charset=iso-8859-1' })
      .end('café', 'latin1'),
  );
  const step = await runStep(GET({ url }));
  expect(step).toMatchObject({
    result: FAILURE,
    summary: 'Status code: 404 (failure)',
    logs: { content: 'café\n' },
  });
});

test('credentials are sent, and reach no log in any encoding', async () => {
  const Vault = defineSecretsProvider({
    type: 'Vault',
    options: z.object({}),
    create: () => () => 'hunter2/&"',
  });
  const secret = { type: 'Secret', name: 'key' };
  const { url, requests } = await serve((response) =>
    response
      .writeHead(200, { 'set-cookie': 's=hunter3', 'x-session': 'hunter4' })
      .end('hunter2/&"'),
  );
  const request = POST({
    url,
    params: { key: secret },
    json: { key: secret },
    auth: ['ci', secret],
    headers: { 'X-Token': secret, 'X-Plain': 'hunter5', 'X-Shown': 'visible' },
    hideRequestHeaders: ['X-Plain'],
    hideResponseHeaders: ['X-Session'],
  });
  const { logs } = await runStep(request, { config: { secretsProviders: [Vault()] } });
  const basic = btoa('ci:hunter2/&"');
  expect(requests[0].headers).toMatchObject({
    authorization: `Basic ${basic}`,
    'x-token': 'hunter2/&"',
  });
  expect(logs.log).toContain('x-shown: visible');
  expect(JSON.stringify(logs)).not.toMatch(new RegExp(`hunter|${basic}`));
});

test('follows redirects, and keeps headers from another origin', async () => {
  const other = await serve();
  const first = await serve((response, path) =>
    path === '/'
      ? response.writeHead(307, { location: '/moved' }).end()
      : response.writeHead(302, { location: other.url }).end(),
  );
  const step = await runStep(POST({ url: first.url, data: 'x', headers: { 'X-Token': 't' } }));
  expect(step.result).toBe(SUCCESS);
  expect(first.requests[1]).toMatchObject({
    method: 'POST',
    body: 'x',
    headers: { 'x-token': 't' },
  });
  expect(other.requests).toMatchObject([{ method: 'GET', body: '' }]);
  expect(other.requests[0].headers).not.toHaveProperty('x-token');
  expect((await runStep(HEAD({ url: first.url, allowRedirects: false }))).summary).toBe(
    'Status code: 307',
  );
});

test.each([
  ['timed out after 0.2 s', { timeout: 0.2 }, (response) => response.write('never ends')],
  ['larger than maxSize, 3 bytes', { maxSize: 3 }, (response) => response.write('four')],
  [
    'redirects more than 10 times',
    {},
    (response) => response.writeHead(302, { location: '/' }).end(),
  ],
])('fails with "%s"', async (message, options, answer) => {
  const step = await runStep(GET({ url: (await serve(answer)).url, ...options }));
  expect(step).toMatchObject({ result: FAILURE, summary: expect.stringContaining(message) });
});

test('a refused connection is a failure that says so', async () => {
  const step = await runStep(PUT({ url: `http://127.0.0.1:${await freePort()}/` }));
  expect(step).toMatchObject({ result: FAILURE, summary: expect.stringContaining('ECONNREFUSED') });
});

test('checkconfig refuses what cannot be sent', async () => {
  const url = 'http://127.0.0.1/';
  const steps = [
    GET({ url: 'example.org' }),
    GET({ url, json: 1 }),
    GET({ url, headers: { a: 'x\r\nb: y' } }),
  ];
  const errors = await configErrors({
    workers: [{ type: 'LocalWorker', name: 'local' }],
    builders: [{ name: 'b', workerNames: ['local'], steps }],
  });
  expect(errors).toEqual([
    'builders[0].steps[0].url: expected an http or https address',
    'builders[0].steps[1].json: GET has no body; use params',
    'builders[0].steps[2].headers.a: a header takes one line of Latin-1 text',
  ]);
});
