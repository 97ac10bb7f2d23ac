import { z } from 'millwright/sdk';

/** An address, all of a domain as `@example.org`, or a regular expression. */
export const senderRule = z.union([
  z.string().regex(/^[^@\s*]*@[^@\s*]+$/, 'expected an address, or a domain as "@example.org"'),
  z.instanceof(RegExp, { error: 'expected a regular expression' }),
]);

export function isAllowedSender(rules: readonly (string | RegExp)[], address: string): boolean {
  const plain = address.toLowerCase();
  const domain = plain.slice(plain.lastIndexOf('@'));
  return rules.some((rule) =>
    typeof rule === 'string'
      ? [plain, domain].includes(rule.toLowerCase())
      : address.search(rule) !== -1,
  );
}
