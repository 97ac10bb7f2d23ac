import fc from 'fast-check';
import { expect, test } from 'vitest';
import { repositoryPathOf, urlPath } from './commit_status.ts';

test("finds a repository's path in each form of address", () => {
  const forms = ['https://u:p@example.org:8443/', 'ssh://git@example.org:22/', 'git@example.org:'];
  const segments = fc.array(fc.stringMatching(/^[\w-]{1,8}$/), { minLength: 1, maxLength: 4 });
  const ends = fc.constantFrom('', '/', '.git', '.git/');
  fc.assert(
    fc.property(fc.constantFrom(...forms), segments, ends, (start, path, end) => {
      expect(repositoryPathOf(start + path.join('/') + end)).toEqual(path);
    }),
  );
  for (const local of ['', '/srv/git/app', 'file:///srv/git/app']) {
    expect(repositoryPathOf(local)).toEqual([]);
  }
});

test('a value from outside stays one segment of a path', () => {
  expect(urlPath('repos', 'a/../b?c#d', 7)).toBe('repos/a%2F..%2Fb%3Fc%23d/7');
  expect(() => urlPath('repos', '..')).toThrow('".." cannot be part of a URL');
});
