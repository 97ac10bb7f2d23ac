import { HttpError, isPlainObject, type Person, UserError } from 'millwright/sdk';
import type { Options } from './options.ts';

type Claims = Readonly<Record<string, unknown>>;

/** A claim by its name, which may be a URL with dots in it, or else by a dotted path. */
export function claimIn(claims: Claims, name: string): unknown {
  const step = (value: unknown, key: string): unknown =>
    isPlainObject(value) ? value[key] : undefined;
  return claims[name] ?? name.split('.').reduce(step, claims);
}

/** Whom the ID token and the user's details describe. Of the two, the first that has a claim counts. */
export function personOf(sources: readonly Claims[], options: Options): Person {
  const { usernameClaim, groupsClaim, requireVerifiedEmail } = options;
  const valuesOf = (claim: string): unknown[] => sources.map((it) => claimIn(it, claim));
  const name = valuesOf(usernameClaim).find((it) => typeof it === 'string');
  if (name === undefined) {
    const known = [...new Set(sources.flatMap(Object.keys))].join(', ');
    throw new UserError(
      `no claim is named "${usernameClaim}". Set scopes, or usernameClaim to one of: ${known}`,
    );
  }
  // Some providers let anyone enter any address.
  const isVerified = sources.some(
    (it) => it.email === name && String(it.email_verified) === 'true',
  );
  if (usernameClaim === 'email' && requireVerifiedEmail && !isVerified) {
    throw new HttpError(403, 'the provider does not say that your mail address is verified');
  }
  const groups = [valuesOf(groupsClaim).find((it) => it !== undefined)].flat();
  return { name, groups: groups.filter((it) => typeof it === 'string') };
}
