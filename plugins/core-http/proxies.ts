import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { addressMatcher } from 'millwright/sdk';

/** The reverse proxies whose word on a client is taken. */
export class Proxies {
  readonly includes: (address: string) => boolean;

  constructor(ranges: readonly string[]) {
    this.includes = addressMatcher(ranges);
  }

  /** Each proxy appends whom it heard from. What stands before a stranger's entry is made up. */
  clientOf({ socket, headers }: IncomingMessage): string {
    const hops = String(headers['x-forwarded-for'] ?? '').split(',');
    let client = plain(socket.remoteAddress ?? '');
    while (this.includes(client)) {
      const earlier = plain(hops.pop() ?? '');
      if (isIP(earlier) === 0) break;
      client = earlier;
    }
    return client;
  }
}

/** Drops a port, which some proxies add, and the IPv6 dress of an IPv4 address. */
function plain(address: string): string {
  return address
    .trim()
    .replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2')
    .replace(/^::ffff:(?=\d+\.)/i, '');
}
