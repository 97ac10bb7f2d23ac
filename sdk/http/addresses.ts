import { BlockList, isIP } from 'node:net';
import { z } from 'zod';

const range = z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()]);

/** The schema of an IP address, or of a network such as `192.0.2.0/24`. */
export const addressRange = z
  .string()
  .refine(
    (text) => range.safeParse(text).success,
    'expected an IP address, or a network such as 192.0.2.0/24',
  );

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

/**
 * Makes a test of whether an address is in any of these ranges.
 *
 * @example
 * addressMatcher(['10.0.0.0/8', '::1'])('10.1.2.3'); // true
 */
export function addressMatcher(ranges: readonly string[]): (address: string) => boolean {
  if (ranges.length === 0) return () => false;
  const list = new BlockList();
  for (const it of ranges) {
    const [address = '', bits] = it.split('/');
    if (bits === undefined) list.addAddress(address, familyOf(address));
    else list.addSubnet(address, Number(bits), familyOf(address));
  }
  return (address) => isIP(address) !== 0 && list.check(address, familyOf(address));
}

/** The schema of an address that is sent credentials: https, or plain http within this machine. */
export const confidentialUrl = z.string().refine((text) => {
  if (!URL.canParse(text)) return false;
  const { protocol, hostname } = new URL(text);
  const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
  return protocol === 'https:' || (protocol === 'http:' && isLoopback);
}, 'expected an https address');
