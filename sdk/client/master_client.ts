import type { z } from 'zod';
import type { Json, JsonObject } from '../model/mod.ts';
import {
  check,
  codeOf,
  formatProblem,
  isPlainObject,
  messageOf,
  UserError,
} from '../plugin/mod.ts';

/** A call to a master failed. */
export class MasterError extends UserError {
  override name = 'MasterError';
  /** The HTTP status, or null if there was no answer. */
  readonly status: number | null;

  constructor(status: number | null, message: string) {
    super(message);
    this.status = status;
  }

  /** Whether the master seems to be away, so that a later try may succeed. */
  get isPassing(): boolean {
    return this.status === null || [502, 503, 504].includes(this.status);
  }
}

/** How to call a master. */
export interface MasterClientOptions {
  /** By default `MILLWRIGHT_TOKEN`. */
  readonly token?: string | undefined;
  readonly signal?: AbortSignal;
  /** Seconds until an answer must have begun: 60 by default. */
  readonly timeout?: number;
}

const REASONS: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'the connection was refused. Is it running, and is --master right?',
  ENOTFOUND: 'no host has that name',
  ECONNRESET: 'the connection was cut',
  UND_ERR_SOCKET: 'the connection was cut',
};

/**
 * Calls a master over HTTP, for a command. Paths are taken from the master's address, so they work
 * behind a path prefix. Each failure is a `MasterError` of one line.
 *
 * @example
 * const client = new MasterClient(input.master);
 * const { builds } = await client.get('api/v2/builds?limit=1', z.object({ builds: z.array(z.any()) }));
 */
export class MasterClient {
  /** Ends in `/`. */
  readonly url: string;
  readonly #token: string | undefined;
  readonly #options: MasterClientOptions;

  constructor(url: string, options: MasterClientOptions = {}) {
    this.url = url.replace(/\/?$/, '/');
    this.#options = options;
    this.#token = (options.token ?? process.env.MILLWRIGHT_TOKEN)?.trim() || undefined;
    // The error of `fetch` for such a header would quote the token.
    if (/[^ -~]/.test(this.#token ?? '')) {
      throw new UserError('MILLWRIGHT_TOKEN must be one line of ASCII characters');
    }
  }

  /** Reads JSON, and checks its shape. */
  async get<Schema extends z.ZodType>(path: string, answer: Schema): Promise<z.output<Schema>> {
    return this.#checked(answer, await this.#json(await this.fetch(path)));
  }

  /** Sends JSON, and checks the shape of the JSON that comes back. */
  async post<Schema extends z.ZodType>(
    path: string,
    body: Json,
    answer: Schema,
  ): Promise<z.output<Schema>> {
    return this.#checked(answer, await this.#post(path, body));
  }

  /** Calls a JSON-RPC method, such as `stop` on `api/v2/builds/7`, and returns its result. */
  async call<Schema extends z.ZodType>(
    path: string,
    method: string,
    params: JsonObject,
    result: Schema,
  ): Promise<z.output<Schema>> {
    const reply = await this.#post(path, { jsonrpc: '2.0', id: 1, method, params });
    const refusal = errorIn(reply);
    if (refusal !== undefined) throw new MasterError(200, `the master refused: ${refusal}`);
    return this.#checked(result, isPlainObject(reply) ? reply.result : undefined);
  }

  /** Makes any request, and returns a successful response whose body is still unread. */
  async fetch(path: string, init: RequestInit = {}): Promise<Response> {
    const { signal, timeout = 60 } = this.#options;
    const headers = new Headers(init.headers);
    if (this.#token !== undefined) headers.set('authorization', `Bearer ${this.#token}`);
    const late = new AbortController();
    const timer = setTimeout(() => late.abort(`no answer within ${timeout} s`), timeout * 1000);
    const signals = [late.signal, signal, init.signal].flatMap((it) => it ?? []);
    const response = await fetch(this.url + path.replace(/^\/+/, ''), {
      ...init,
      headers,
      // A redirect would turn a POST into a GET, or drop the token.
      redirect: 'manual',
      signal: AbortSignal.any(signals),
    })
      .catch((error: unknown) => this.#failed(error))
      .finally(() => clearTimeout(timer));
    if (response.ok) return response;
    throw new MasterError(response.status, await this.#describe(response));
  }

  async #post(path: string, body: Json): Promise<unknown> {
    const headers = { 'content-type': 'application/json' };
    const init = { method: 'POST', headers, body: JSON.stringify(body) };
    return this.#json(await this.fetch(path, init));
  }

  async #json(response: Response): Promise<unknown> {
    const body = parseJson(await response.text().catch((error: unknown) => this.#failed(error)));
    if (body !== undefined) return body;
    throw new MasterError(response.status, `${this.url} sent no JSON. Is it a master's address?`);
  }

  #checked<Schema extends z.ZodType>(schema: Schema, value: unknown): z.output<Schema> {
    const checked = check(schema, value);
    if (checked.ok) return checked.value;
    const [first] = checked.problems.map(formatProblem);
    throw new MasterError(200, `${this.url} sent an unexpected answer: ${first}`);
  }

  #failed(error: unknown): never {
    this.#options.signal?.throwIfAborted();
    const cause = (error instanceof Error && error.cause) || error;
    const reason = REASONS[codeOf(cause) ?? ''] ?? oneLine(messageOf(cause));
    throw new MasterError(null, `cannot reach the master at ${this.url}: ${reason}`);
  }

  async #describe(response: Response): Promise<string> {
    const { status, statusText, headers } = response;
    const detail = errorIn(parseJson(await response.text().catch(() => '')));
    if (status === 401) {
      return this.#token === undefined
        ? `the master at ${this.url} wants a token. Set MILLWRIGHT_TOKEN.`
        : `the master at ${this.url} does not accept the token in MILLWRIGHT_TOKEN`;
    }
    if (status === 403) {
      return `the token in MILLWRIGHT_TOKEN does not allow this${detail ? `: ${detail}` : ''}`;
    }
    const moved = headers.get('location');
    if (moved !== null) return `${this.url} redirects to ${moved}. Correct --master.`;
    return detail === undefined
      ? `${response.url} answered ${status} ${statusText}`
      : `the master refused: ${detail}`;
  }
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The message of `{ error: '…' }`, or of a JSON-RPC error. */
function errorIn(body: unknown): string | undefined {
  const error = isPlainObject(body) ? body.error : undefined;
  if (error === undefined || error === null) return undefined;
  const message = isPlainObject(error) && 'message' in error ? error.message : error;
  // A form's errors come by field.
  const parts = isPlainObject(message)
    ? Object.entries(message).map((it) => it.join(': '))
    : [message];
  return oneLine(parts.join('; '));
}

function oneLine(text: string): string {
  return text.replace(/\p{Cc}+/gu, ' ').trim();
}
