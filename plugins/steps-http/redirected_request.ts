import { UserError } from 'millwright/sdk';
import type { Hop } from './first_request.ts';

const REDIRECTS = [301, 302, 303, 307, 308];

/** The request that an answer redirects to, or nothing if it is final. */
export function redirectedRequest(
  hop: Hop,
  { status, headers: answered }: Response,
): Hop | undefined {
  const location = answered.get('location');
  if (location === null || !REDIRECTS.includes(status)) return undefined;
  const url = URL.canParse(location, hop.url.href) ? new URL(location, hop.url) : undefined;
  if (url === undefined || !/^https?:$/.test(url.protocol)) {
    throw new UserError('it redirects to something other than an http or https address');
  }
  // Any header may hold a credential, so another site gets none but the body's type.
  const isSameSite = url.origin === hop.url.origin;
  const headers = new Headers(
    [...hop.headers].filter(([name]) => isSameSite || name === 'content-type'),
  );
  const becomesGet = status === 303 ? hop.method !== 'HEAD' : status < 303 && hop.method === 'POST';
  if (!becomesGet) return { ...hop, url, headers };
  headers.delete('content-type');
  return { method: 'GET', url, headers, body: null };
}
