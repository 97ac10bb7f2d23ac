import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import fc from 'fast-check';
import { scratchFolder } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { glob, nameMatcher } from './glob.ts';

test('names match as they do in a shell', () => {
  const tokens = fc.constantFrom('a', 'b', '*', '?', '[ab]', '[!a]', '[a-c]', '[]a]', '[a-]');
  const pattern = fc.string({ unit: tokens, minLength: 1, maxLength: 4 });
  const name = fc.stringMatching(/^[abc\]-]{1,4}$/);
  const pairs = fc.sample(fc.tuple(pattern, name), 500);
  const script = pairs.map(([p, n]) => `case '${n}' in ${p}) echo true;; *) echo false;; esac`);
  const answers = execFileSync('sh', { input: script.join('\n') })
    .toString()
    .split('\n');
  expect(pairs.map(([p, n]) => `${p} ${n} ${nameMatcher(p)(n)}`)).toEqual(
    pairs.map(([p, n], index) => `${p} ${n} ${answers[index]}`),
  );
});

test('an unclosed bracket is itself, and many stars take no time', () => {
  expect(nameMatcher('a[b')('a[b')).toBe(true);
  expect(nameMatcher(`${'*a'.repeat(50)}b`)('a'.repeat(200))).toBe(false);
});

test('a loop of links does not trap **, and a closing slash asks for folders', async () => {
  const dir = scratchFolder({ 'a/f': '', g: '' });
  symlinkSync(dir, `${dir}/a/loop`);
  const { signal } = new AbortController();
  expect(await glob(`${dir}/**/f`, signal)).toEqual([`${dir}/a/f`]);
  expect(await glob(`${dir}/*/`, signal)).toEqual([`${dir}/a/`]);
});
