import { once } from 'node:events';
import {
  createServer,
  type IncomingHttpHeaders,
  type IncomingMessage,
  type ServerResponse,
} from 'node:http';
import { createServer as createTlsServer, type ServerOptions } from 'node:https';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import type { JsonObject } from '../mod.ts';
import type { TestReceiver } from './reporter_contract.ts';

/** A request that a receiver got. `fields` is its JSON or its form. */
export interface ReceivedCall {
  readonly method: string | undefined;
  readonly path: string;
  readonly query: URLSearchParams;
  readonly headers: IncomingHttpHeaders;
  readonly fields: JsonObject;
}

/** How a receiver answers. */
export interface ReceiverReply {
  readonly status: number;
  readonly headers?: Record<string, string>;
  readonly body?: string | object;
  /** False for a call that delivers nothing, such as a login. */
  readonly isReport?: boolean;
}

/** A stand-in for a hosted service. */
export interface HttpReceiver extends TestReceiver {
  /** With no slash at its end. */
  readonly url: string;
  readonly accepted: readonly ReceivedCall[];
  /** Waits until it has accepted so many reports, and returns them. */
  receives(count: number): Promise<readonly ReceivedCall[]>;
}

/**
 * Starts a loopback server for a reporter to deliver to, until the test ends. `answer` plays the
 * service; by default it accepts everything.
 *
 * @example
 * const receiver = await startHttpReceiver(({ fields }) => ({ status: fields.text ? 200 : 400 }));
 */
export async function startHttpReceiver(
  answer: (call: ReceivedCall) => ReceiverReply | Promise<ReceiverReply> = () => ({ status: 200 }),
  { port = 0, tls }: { readonly port?: number; readonly tls?: ServerOptions } = {},
): Promise<HttpReceiver> {
  async function serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const body = await text(request);
    const { method, headers, url = '' } = request;
    const { pathname: path, searchParams: query } = new URL(url, 'http://127.0.0.1');
    const isJson = headers['content-type']?.startsWith('application/json');
    const fields = isJson ? JSON.parse(body) : Object.fromEntries(new URLSearchParams(body));
    const call = { method, path, query, headers, fields };
    receiver.calls++;
    if (receiver.mood === 'silent') return;
    // A careless server quotes the request, credentials and all, in its errors.
    const quote = `${url} ${headers.authorization} ${headers['private-token']} ${body}`;
    const reply: ReceiverReply =
      receiver.mood === 'well'
        ? await answer(call)
        : { status: receiver.mood === 'busy' ? 503 : 400, body: quote };
    if (reply.status < 300 && reply.isReport !== false) accepted.push(call);
    response.writeHead(reply.status, reply.headers);
    response.end(typeof reply.body === 'object' ? JSON.stringify(reply.body) : reply.body);
  }

  const accepted: ReceivedCall[] = [];
  const server = tls ? createTlsServer(tls, serve) : createServer(serve);
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const receiver: HttpReceiver & { calls: number } = {
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${(server.address() as AddressInfo).port}`,
    mood: 'well',
    calls: 0,
    accepted,
    get texts() {
      return receiver.accepted.map(({ path, fields }) => JSON.stringify([path, fields]));
    },
    async receives(count) {
      await expect.poll(() => receiver.accepted.length).toBeGreaterThanOrEqual(count);
      return receiver.accepted;
    },
  };
  return receiver;
}
