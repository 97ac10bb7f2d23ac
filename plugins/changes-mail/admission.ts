import { BlockList, isIP } from 'node:net';
import { z } from 'millwright/sdk';

/** An address, all of a domain as `@example.org`, or a regular expression. */
export const senderRule = z.union([
  z.string().regex(/^[^@\s*]*@[^@\s*]+$/, 'expected an address, or a domain as "@example.org"'),
  z.instanceof(RegExp, { error: 'expected a regular expression' }),
]);

const network = z.union([z.ipv4(), z.ipv6(), z.cidrv4(), z.cidrv6()]);

export const networkRule = z
  .string()
  .refine(
    (text) => network.safeParse(text).success,
    'expected an IP address, or a network such as 192.0.2.0/24',
  );

export function isAllowedSender(rules: readonly (string | RegExp)[], address: string): boolean {
  const plain = address.toLowerCase();
  const domain = plain.slice(plain.lastIndexOf('@'));
  return rules.some((rule) =>
    typeof rule === 'string'
      ? [plain, domain].includes(rule.toLowerCase())
      : address.search(rule) !== -1,
  );
}

export function isAllowedClient(networks: readonly string[], address: string): boolean {
  const familyOf = (ip: string): 'ipv4' | 'ipv6' => (isIP(ip) === 6 ? 'ipv6' : 'ipv4');
  const allowed = new BlockList();
  for (const network of networks) {
    const [ip = '', bits] = network.split('/');
    if (bits === undefined) allowed.addAddress(ip, familyOf(ip));
    else allowed.addSubnet(ip, Number(bits), familyOf(ip));
  }
  return allowed.check(address, familyOf(address));
}
