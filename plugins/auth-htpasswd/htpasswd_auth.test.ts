import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { Http } from 'millwright/sdk';
import { scratchFolder, startMaster } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { Browser } from '../../test/test_support/browser.ts';
import { Hasher } from './hasher.ts';
import { HTPasswdAuth } from './mod.ts';
import { parseHtpasswd } from './parse_htpasswd.ts';

const HASHES = {
  'correct horse': '$2y$04$d2mcjM6a8W1cPCgz1elo0OWk9Z/EqfM9Y2No2hZG07xYTof4jOByq',
  'pässword 密码': '$2y$04$ZQ8QfTquQS0Md/VRDTudJ.X7UazAKTukSIArdxejaZsiMWw5InihC',
  changed: '$2y$04$Xw/g.gt2rozNC8Udrx/geuVX5lW2McsNJyZajNMTgHdf51vNqE56i',
};
const OPERATOR = `operator:${HASHES['correct horse']}\n`;

async function start(content) {
  const basedir = scratchFolder();
  const file = join(basedir, 'users');
  if (content !== undefined) writeFileSync(file, content);
  const providers = [HTPasswdAuth({ passwdFile: 'users' })];
  const auth = { providers, roles: [{ provider: 'password', role: 'developer' }] };
  const master = await startMaster({ www: { auth } }, { basedir, only: [] });
  const browser = new Browser((await master.get(Http)).localUrl);
  const signIn = async (username, password) =>
    (await browser.post('auth/login/password', { username, password })).status;
  return { master, file, browser, signIn };
}

test("only a user's own password signs them in", async () => {
  const { browser, signIn } = await start(OPERATOR);
  expect(await signIn('operator', 'wrong')).toBe(401);
  expect(await signIn('stranger', 'correct horse')).toBe(401);
  expect(await signIn(' operator ', 'correct horse')).toBe(200);
  expect(await browser.caller()).toEqual({ name: 'operator', role: 'developer' });
});

test('a file that Windows saved works, with names and passwords in any script', async () => {
  const text = `\ufeff# people\r\n\r\n pru\u0308fer : ${HASHES['pässword 密码']}:second floor \r\n`;
  const { signIn } = await start(Buffer.from(text, 'utf16le'));
  expect(await signIn('prüfer', 'pässword 密码')).toBe(200);
});

test('a change of the file counts at once, and ends the sessions that it concerns', async () => {
  const { master, file, browser, signIn } = await start(OPERATOR);
  await signIn('operator', 'correct horse');
  writeFileSync(file, `${OPERATOR}guest:${HASHES.changed}`);
  expect(await browser.caller()).not.toBeNull();
  writeFileSync(file, `operator:${HASHES.changed}`);
  expect(await browser.caller()).toBeNull();
  expect(await signIn('operator', 'changed')).toBe(200);
  rmSync(file);
  expect(await browser.caller()).toBeNull();
  expect(master.log.join()).toContain(`cannot read ${file}`);
});

test('a line that cannot be used is named but not quoted, and the others work', async () => {
  const { master, signIn } = await start(
    `old:$apr1$6UEub.bg$RpI6noLjpNwAdeU8rTJVg0\nplain:hunter2\n${OPERATOR}`,
  );
  expect(master.log.join()).toContain('line 2 has no bcrypt hash');
  expect(master.log.join()).not.toContain('hunter2');
  expect(await signIn('plain', 'hunter2')).toBe(401);
  expect(await signIn('operator', 'correct horse')).toBe(200);
});

test('a missing file refuses the configuration', async () => {
  await expect(start()).rejects.toThrow(/cannot read .*users: ENOENT/);
});

test('sign-ins take turns, and too many are refused at once', async () => {
  const hasher = new Hasher(new AbortController().signal);
  const tries = Array.from({ length: 33 }, (_, index) =>
    hasher.matches(index % 2 ? 'changed' : 'wrong', HASHES.changed).catch((error) => error.status),
  );
  expect(await Promise.all(tries)).toEqual([...Array(16).fill([false, true]).flat(), 503]);
});

test('whatever stands around a good line, it is read, and only bcrypt is', () => {
  const noise = fc.array(fc.oneof(fc.string({ unit: 'binary' }), fc.constant('a:$2y$99$:')));
  fc.assert(
    fc.property(noise, noise, fc.constantFrom('\n', '\r\n', '\r'), (before, after, end) => {
      const { hashes } = parseHtpasswd([...before, OPERATOR.trim(), ...after].join(end));
      expect([...hashes]).toEqual([['operator', HASHES['correct horse']]]);
    }),
  );
});
