import fc from 'fast-check';
import { ReportRefused, systemClock } from 'millwright/sdk';
import { freePort } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { startHttpReceiver } from '../../test/test_support/http_receiver.ts';
import { selfSigned } from '../../test/test_support/self_signed.ts';
import { Credentials } from './credentials.ts';
import { judgeAnswer } from './judge_answer.ts';
import { sendHttp } from './send_http.ts';

const NOW = Date.parse('2026-01-01T00:00:00Z') / 1000;
const judge = (status, headers) =>
  judgeAnswer({ status, headers: new Headers(headers), body: '' }, NOW);

const send = (delivery, verify = true) =>
  sendHttp(delivery, {
    signal: new AbortController().signal,
    clock: systemClock,
    credentials: new Credentials(),
    verify,
    userAgent: 'test',
    trace() {},
  });

test.each([
  [204, {}, 'delivered'],
  [301, {}, 'refused'],
  [401, {}, 'refused'],
  [403, { 'x-ratelimit-remaining': '9', 'x-ratelimit-reset': `${NOW + 90}` }, 'refused'],
  [422, {}, 'refused'],
  [408, {}, 'later'],
  [500, {}, 'later'],
  [503, { 'retry-after': '7' }, 'later', 7],
  [503, { 'retry-after': 'soon' }, 'later'],
  [429, { 'retry-after': 'Thu, 01 Jan 2026 00:02:00 GMT' }, 'later', 120],
  [429, {}, 'later', 60],
  [403, { 'retry-after': '30' }, 'later', 30],
  [403, { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': `${NOW + 90}` }, 'later', 90],
])('%i with %j is %s', (status, headers, kind, after) => {
  expect(judge(status, headers)).toEqual({ kind, after });
});

test('no Retry-After makes a pause that is not a time', () => {
  fc.assert(fc.property(fc.string(), (value) => judge(429, { 'retry-after': value }).after >= 0));
});

test('a server that is down holds all reports', async () => {
  const sent = send({ url: `http://127.0.0.1:${await freePort()}/secret` });
  await expect(sent).rejects.toMatchObject({
    holdsAll: true,
    message: expect.not.stringContaining('secret'),
  });
});

test('follows a redirect on the same server only', async () => {
  const other = await startHttpReceiver();
  const targets = { '/old': '/new', '/away': other.url, '/loop': '/loop' };
  const { url, accepted } = await startHttpReceiver(({ path }) =>
    path in targets ? { status: 307, headers: { location: targets[path] } } : { status: 200 },
  );
  await send({ url: `${url}/old`, json: { a: 1 } });
  expect(accepted).toMatchObject([{ path: '/new', fields: { a: 1 } }]);
  await expect(send({ url: `${url}/away` })).rejects.toThrow(ReportRefused);
  await expect(send({ url: `${url}/loop` })).rejects.toThrow(ReportRefused);
  expect(other.calls).toBe(0);
});

test('checks the certificate unless told not to', async (context) => {
  const { url } = await startHttpReceiver(undefined, { tls: selfSigned(context) });
  await expect(send({ url })).rejects.toThrow(/self.signed certificate/);
  expect(await send({ url }, false)).toMatchObject({ status: 200 });
});

test('reads only the start of a huge answer', async () => {
  const { url } = await startHttpReceiver(() => ({ status: 200, body: 'x'.repeat(2 ** 23) }));
  expect((await send({ url })).body.length).toBeLessThan(2 ** 21);
});
