import { request as http, type IncomingMessage, type RequestOptions } from 'node:http';
import { request as https } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { codeOf, messageOf, UserError, z } from 'millwright/sdk';
import type { EngineOptions } from './options.ts';

/** A call that cannot be cancelled ends after this much silence. */
const SILENCE_MS = 60_000;

interface Call {
  readonly query?: Readonly<Record<string, string | undefined>>;
  readonly headers?: Readonly<Record<string, string>>;
  /** A tar archive, or else what is sent as JSON. */
  readonly body?: Buffer | object;
  readonly signal?: AbortSignal;
}

/** The engine has answered, with an error. */
export class EngineRefusal extends UserError {
  override name = 'EngineRefusal';
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

/** For `catch`: takes "there is no such thing" as an answer. */
export function ifMissing(error: unknown): undefined {
  if (error instanceof EngineRefusal && error.status === 404) return undefined;
  throw error;
}

/** A client of the Docker Engine API. */
export class Engine {
  readonly options: EngineOptions;

  constructor(options: EngineOptions) {
    this.options = options;
  }

  /** Resolves with the reply as a stream. */
  async open(method: string, path: string, call: Call = {}): Promise<IncomingMessage> {
    const { dockerHost, tls, version } = this.options;
    const { body, signal } = call;
    const query = Object.entries(call.query ?? {}).flatMap(([key, value]): [string, string][] =>
      value === undefined ? [] : [[key, value]],
    );
    const type = Buffer.isBuffer(body) ? 'application/x-tar' : 'application/json';
    const send = tls !== undefined || dockerHost.startsWith('https:') ? https : http;
    const reply = await new Promise<IncomingMessage>((resolve, reject) => {
      const request = send({
        ...addressOf(this.options),
        ...tls,
        method,
        path: `${version ? `/v${version}` : ''}${path}?${new URLSearchParams(query)}`,
        headers: { ...(body && { 'content-type': type }), ...call.headers },
        agent: false,
        ...(signal ? { signal } : { timeout: SILENCE_MS }),
      });
      request.on('timeout', () => request.destroy(new Error('it does not answer')));
      request.on('response', resolve).on('error', reject);
      request.end(Buffer.isBuffer(body) ? body : JSON.stringify(body));
    }).catch((error: unknown) => {
      signal?.throwIfAborted();
      const why = codeOf(error) ?? messageOf(error);
      throw new UserError(`cannot reach the engine at ${dockerHost}: ${why}`);
    });
    const { statusCode = 0 } = reply;
    if (statusCode < 400) return reply;
    const text = String(await buffer(reply));
    const said = parse(z.object({ message: z.string() }), text)?.message ?? text.slice(0, 500);
    throw new EngineRefusal(statusCode, said.trim() || `the engine answered ${statusCode}`);
  }

  async call(method: string, path: string, call?: Call): Promise<Buffer> {
    return buffer(await this.open(method, path, call));
  }

  async json<Value>(
    schema: z.ZodType<Value>,
    method: string,
    path: string,
    call?: Call,
  ): Promise<Value> {
    const value = parse(schema, String(await this.call(method, path, call)));
    if (value !== undefined) return value;
    throw new UserError(`${this.options.dockerHost} does not answer ${path} as an engine would`);
  }
}

/** The value of a JSON text, if it is one and fits. */
export function parse<Value>(schema: z.ZodType<Value>, text: string): Value | undefined {
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}

function addressOf({ dockerHost, tls }: EngineOptions): RequestOptions {
  const [, scheme, rest = ''] = /^(\w+):\/\/(.*)$/.exec(dockerHost) ?? [];
  if (scheme === 'unix') return { socketPath: rest.startsWith('/') ? rest : `/${rest}` };
  if (scheme === 'npipe') return { socketPath: rest.replaceAll('/', '\\') };
  // A URL of this scheme keeps even the ports 80 and 443.
  const { hostname, port } = new URL(`tcp://${rest}`);
  const usual = tls !== undefined || scheme === 'https' ? 2376 : 2375;
  return { host: hostname.replace(/^\[|\]$/g, ''), port: port || usual };
}
