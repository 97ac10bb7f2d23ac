import { createHash } from 'node:crypto';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';

/** Below this, compression saves less than a packet. */
const SMALLEST_COMPRESSED = 1400;

/** The body of an answer, which is sent compressed, and not at all to one who has it already. */
export class Payload {
  /** Differs whenever the text does. */
  readonly hash: string;
  readonly #type: string;
  readonly #text: string;
  #compressed: Promise<Buffer> | undefined;

  constructor(type: string, text: string) {
    this.hash = createHash('sha256').update(text).digest('hex').slice(0, 16);
    this.#type = type;
    this.#text = text;
  }

  static json(value: unknown): Payload {
    return new Payload('application/json', JSON.stringify(value));
  }

  async answer(request: Request, more: Readonly<Record<string, string>> = {}): Promise<Response> {
    const headers = {
      'content-type': `${this.#type}; charset=utf-8`,
      'cache-control': 'private, no-cache',
      vary: 'accept-encoding',
      etag: `W/"${this.hash}"`,
      ...more,
    };
    if (request.headers.get('if-none-match')?.includes(this.hash)) {
      return new Response(null, { status: 304, headers });
    }
    const takesGzip = /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/.test(
      request.headers.get('accept-encoding') ?? '',
    );
    if (!takesGzip || this.#text.length < SMALLEST_COMPRESSED) {
      return new Response(this.#text, { headers });
    }
    this.#compressed ??= promisify(gzip)(this.#text);
    return new Response(await this.#compressed, {
      headers: { ...headers, 'content-encoding': 'gzip' },
    });
  }
}
