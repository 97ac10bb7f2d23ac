import fc from 'fast-check';
import { expect, test } from 'vitest';
import { suggest } from './suggest.ts';

test('one slip of the fingers finds the name, and nonsense finds none', () => {
  const name = fc.stringMatching(/^[a-m]{3,12}$/);
  fc.assert(
    fc.property(name, fc.nat(), fc.constantFrom('', 'z', 'zq'), (meant, place, typed) => {
      const at = place % meant.length;
      const slip = meant.slice(0, at) + typed.replace('q', meant[at]) + meant.slice(at + 1);
      expect(suggest(slip, ['0123456789', meant])).toBe(` Did you mean "${meant}"?`);
      expect(suggest('x'.repeat(meant.length), [meant])).toBe('');
    }),
  );
});

test('knows the names of Buildbot that are nothing like ours', () => {
  expect(suggest('factory', ['name', 'steps'])).toBe(' Did you mean "steps"?');
  expect(suggest('logfile', ['command', 'logName'])).toBe(' Did you mean "logName"?');
  expect(suggest('factory', ['name'])).toBe('');
});
