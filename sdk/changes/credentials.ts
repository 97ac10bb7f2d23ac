/** A repository's address, with the credentials that were written in it apart. */
export interface SplitUrl {
  /** Safe to show, to store and to put on a command line. */
  readonly url: string;
  readonly username?: string;
  readonly password?: string;
}

// Not `URL`, which would rewrite the rest of the address. A password may hold an unescaped `@`.
const WITH_USER = /^(\s*[a-z][a-z\d+.-]*:\/\/)([^/:]*)(?::([^/]*))?@([^/@]*(?:\/.*)?)$/is;

/**
 * Takes the credentials out of a repository's address. An SSH address keeps its user, which is no
 * secret; in any other the user may be a token.
 *
 * @example
 * splitCredentials('https://ci:s3cret@example.org/a.git');
 * // { url: 'https://example.org/a.git', username: 'ci', password: 's3cret' }
 */
export function splitCredentials(address: string): SplitUrl {
  const [, scheme, user = '', password, rest] = WITH_USER.exec(address) ?? [];
  if (scheme === undefined) return { url: address };
  return {
    url: `${scheme}${/ssh/i.test(scheme) ? `${user}@` : ''}${rest}`,
    username: unescaped(user),
    ...(password !== undefined && { password: unescaped(password) }),
  };
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    // A bare `%` stands for itself.
    return text;
  }
}
