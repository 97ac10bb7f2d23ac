import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';

/** Which site's page made a request. A program that is no browser does not say. */
export function provenanceOf(
  { origin, host, 'sec-fetch-site': site }: IncomingHttpHeaders,
  url: string,
): 'own' | 'foreign' | 'unstated' {
  if (site !== undefined) return site === 'same-origin' || site === 'none' ? 'own' : 'foreign';
  if (origin === undefined) return 'unstated';
  if (!URL.canParse(origin)) return 'foreign';
  const [page, own] = [new URL(origin), new URL(url)];
  // A page that came over http under the name of an https master may be anyone's.
  if (page.host === own.host) return page.origin === own.origin ? 'own' : 'foreign';
  return page.host === host?.toLowerCase() ? 'own' : 'foreign';
}

/**
 * The name by which a request came over loopback, if the master does not go by it. Any site can point
 * its own name at 127.0.0.1, and its pages then count for the browser as the master's.
 */
export function strangeHostOf(
  { headers, socket }: IncomingMessage,
  url: string,
  allowedHosts: readonly string[],
): string | undefined {
  if (!/^(::1$|(::ffff:)?127\.)/.test(socket.localAddress ?? '')) return undefined;
  const name = (headers.host ?? 'localhost').toLowerCase().replace(/\.?(:\d*)?$/, '');
  if (isIP(name.replace(/^\[(.*)\]$/, '$1')) !== 0 || /(^|\.)localhost$/.test(name))
    return undefined;
  const known = [new URL(url).hostname, hostname().toLowerCase(), ...allowedHosts];
  return known.includes(name) ? undefined : name;
}
