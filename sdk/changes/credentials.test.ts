import fc from 'fast-check';
import { splitCredentials } from 'millwright/sdk';
import { expect, test } from 'vitest';

test.each([
  ['https://token@example.org/a@b', { url: 'https://example.org/a@b', username: 'token' }],
  ['http://a@b:c@d%@[::1]:80', { url: 'http://[::1]:80', username: 'a@b', password: 'c@d%' }],
  [
    'svn+ssh://ci:pw@example.org/a',
    { url: 'svn+ssh://ci@example.org/a', username: 'ci', password: 'pw' },
  ],
  ['https://example.org:8443/a@b', { url: 'https://example.org:8443/a@b' }],
  ['git@example.org:a.git', { url: 'git@example.org:a.git' }],
])('%s', (address, split) => expect(splitCredentials(address)).toEqual(split));

test('finds any escaped user and password', () => {
  const text = fc.string({ unit: 'grapheme' });
  fc.assert(
    fc.property(text, text, (username, password) => {
      const address = `https://${encodeURIComponent(username)}:${encodeURIComponent(password)}@example.org/a`;
      expect(splitCredentials(address)).toEqual({
        url: 'https://example.org/a',
        username,
        password,
      });
    }),
  );
});
