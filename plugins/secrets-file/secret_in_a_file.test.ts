import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { Secrets } from 'millwright/sdk';
import { configErrors, scratchFolder, startMaster } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { writeSecrets } from '../../test/test_support/secret_files.ts';
import { SecretInAFile } from './mod.ts';

async function start(files, options = {}) {
  const basedir = scratchFolder();
  const folder = join(basedir, 'my secrets');
  writeSecrets(folder, files);
  const config = { secretsProviders: [SecretInAFile({ dirname: 'my secrets', ...options })] };
  const master = await startMaster(config, { basedir, only: [Secrets] });
  return { folder, secrets: await master.get(Secrets) };
}

test('reads files as people save them, and sees a new value at once', async () => {
  const { folder, secrets } = await start({
    plain: ' pass word \n',
    windows: '\ufeffgeheim\r\n',
    ключ: Buffer.from('\ufeffпароль\r\n', 'utf16le'),
    lines: 'one\ntwo\n\n',
  });
  const values = ['plain', 'windows', 'ключ', 'lines'].map((name) => secrets.get(name));
  expect(await Promise.all(values)).toEqual([' pass word ', 'geheim', 'пароль', 'one\ntwo']);
  writeSecrets(folder, { plain: 'rotated' });
  expect(await secrets.get('plain')).toBe('rotated');
});

test('takes suffixes in order, and can keep line ends', async () => {
  const files = { 'a.txt': 'first\n', 'a.pem': 'second\n', 'b.pem': 'key\n', c: 'bare' };
  const { secrets } = await start(files, { suffixes: ['.txt', '.pem'], strip: false });
  expect([await secrets.get('a'), await secrets.get('b')]).toEqual(['first\n', 'key\n']);
  await expect(secrets.get('c')).rejects.toThrow('there is no secret "c"');
});

test('no name leads out of the folder', async () => {
  const { folder, secrets } = await start({ inside: 'x', '../outside': 'y' });
  const names = ['../outside', join(folder, '../outside'), '..', '.', '', 'a\0b', 'x'.repeat(300)];
  for (const name of names) await expect(secrets.get(name)).rejects.toThrow('there is no secret');
});

test('refuses a file that others can read, in checkconfig and at each use', async () => {
  const { folder, secrets } = await start({ token: 'x', shared: 'y', '.gitignore': '*' });
  chmodSync(join(folder, 'shared'), 0o640);
  for (const name of ['token', '.gitignore']) chmodSync(join(folder, name), 0o644);
  expect(await secrets.get('shared')).toBe('y');
  await expect(secrets.get('token')).rejects.toThrow(/token is open to other users \(mode 644\)/);
  expect(await configErrors({ secretsProviders: [SecretInAFile({ dirname: folder })] })).toEqual([
    expect.stringMatching(/^secretsProviders\[0\].dirname: .*token is open to other users/),
  ]);
});

test('refuses what is too large or no text, and a folder that does not exist', async () => {
  const { secrets } = await start({ big: 'x'.repeat(2 ** 20 + 1), binary: Buffer.from([1, 0xff]) });
  await expect(secrets.get('big')).rejects.toThrow('larger than 1 MiB');
  await expect(secrets.get('binary')).rejects.toThrow('is not text');
  await expect(start({})).rejects.toThrow(/secretsProviders\[0\]: cannot open the folder/);
});
