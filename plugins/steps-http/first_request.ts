import type { RequestOptions } from './request_options.ts';

/** One request of a chain of redirects. */
export interface Hop {
  readonly method: string;
  readonly url: URL;
  readonly headers: Headers;
  readonly body: string | null;
}

/** The request that a step's options describe. */
export function firstRequest(options: RequestOptions): Hop {
  const url = new URL(options.url);
  const query = encode(options.params);
  if (query !== '') url.search = url.search === '' ? query : `${url.search}&${query}`;
  const headers = new Headers(options.headers);
  if (options.auth) {
    headers.set('authorization', `Basic ${Buffer.from(options.auth.join(':')).toString('base64')}`);
  }
  const [body, type] = bodyOf(options);
  if (type !== undefined && !headers.has('content-type')) headers.set('content-type', type);
  return { method: options.method, url, headers, body };
}

function bodyOf({ data, json }: RequestOptions): [body: string | null, type?: string] {
  if (json !== undefined) return [JSON.stringify(json), 'application/json'];
  if (typeof data === 'object') return [encode(data), 'application/x-www-form-urlencoded'];
  return [data ?? null];
}

function encode(fields: RequestOptions['params']): string {
  const encoded = new URLSearchParams();
  for (const [name, values] of Object.entries(fields)) {
    for (const value of values) encoded.append(name, value);
  }
  return encoded.toString();
}
