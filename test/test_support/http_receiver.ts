import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';

/** The rules of a service's fields: those that it requires, their choices, and their lengths. */
export function breachOf(fields, { required = [], choices = {}, longest = {} }) {
  const missing = required.find((name) => fields[name] === undefined || fields[name] === '');
  if (missing) return `${missing} is missing`;
  for (const [name, allowed] of Object.entries(choices)) {
    if (name in fields && !allowed.includes(fields[name])) return `${name} is invalid`;
  }
  for (const [name, most] of Object.entries(longest)) {
    const value = fields[name] ?? '';
    if ([...value].length > most) return `${name} is too long (maximum is ${most} characters)`;
    if (!value.isWellFormed()) return `${name} has half a character`;
  }
}

/** Says for each call whether it is over a limit of so many in each period of a clock. */
export function rateLimit(clock, most, period) {
  let times = [];
  return () => {
    times = times.filter((time) => time > clock.now() - period);
    return times.length >= most || !times.push(clock.now());
  };
}

export const basicAuth = (user, password) => `Basic ${btoa(`${user}:${password}`)}`;

/**
 * The frame of a loopback stand-in for a hosted service, and a `TestReceiver`. `answer` plays the
 * service: given `{ method, path, query, headers, fields }`, it returns `{ status, headers, body }`,
 * with `isReport: false` for a call that delivers nothing, such as a login.
 */
export async function startHttpReceiver(answer = () => ({ status: 200 }), { port = 0, tls } = {}) {
  const receiver = {
    mood: 'well',
    calls: 0,
    accepted: [],
    get texts() {
      return this.accepted.map(({ path, fields }) => JSON.stringify([path, fields]));
    },
    /** Waits until it has accepted so many reports, and returns them. */
    async receives(count) {
      await expect.poll(() => receiver.accepted.length).toBeGreaterThanOrEqual(count);
      return receiver.accepted;
    },
  };
  async function serve(request, response) {
    const body = await text(request);
    const { method, headers } = request;
    const { pathname: path, searchParams: query } = new URL(request.url, 'http://127.0.0.1');
    const isJson = headers['content-type']?.startsWith('application/json');
    const fields = isJson ? JSON.parse(body) : Object.fromEntries(new URLSearchParams(body));
    const call = { method, path, query, headers, fields };
    receiver.calls++;
    if (receiver.mood === 'silent') return;
    // A careless server quotes the request, credentials and all, in its errors.
    const quote = `${request.url} ${headers.authorization} ${headers['private-token']} ${body}`;
    const moods = { busy: { status: 503, body: quote }, refusing: { status: 400, body: quote } };
    const reply = moods[receiver.mood] ?? (await answer(call));
    if (reply.status < 300 && reply.isReport !== false) receiver.accepted.push(call);
    response.writeHead(reply.status, reply.headers);
    response.end(typeof reply.body === 'object' ? JSON.stringify(reply.body) : reply.body);
  }
  const server = tls ? createTlsServer(tls, serve) : createServer(serve);
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const url = `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`;
  return Object.assign(receiver, { url });
}
