import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineSecretsProvider, z } from 'millwright/sdk';
import { FakeClock, hasEnded, scratchFolder, startPoller } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { gitRepository } from '../../test/test_support/repositories.ts';
import { serveFolder } from '../../test/test_support/serve_folder.ts';
import { sshKeyPair, startSshd } from '../../test/test_support/sshd.ts';
import { GitPoller } from './mod.ts';

const SecretInMemory = defineSecretsProvider({
  type: 'SecretInMemory',
  options: z.object({ secrets: z.record(z.string(), z.string()) }),
  create: (self) => (name) => self.options.secrets[name],
});

/** A git that runs some lines of shell first, in a folder that they know as `$here`. */
function wrappedGit(lines) {
  const here = scratchFolder();
  const gitBin = join(here, 'my git');
  writeFileSync(gitBin, `#!/bin/sh\nhere='${here}'\n${lines}\nexec git "$@"\n`, { mode: 0o755 });
  const read = (name) =>
    existsSync(join(here, name)) ? readFileSync(join(here, name), 'utf8') : '';
  return { gitBin, here, read };
}

/** Every byte that a master has written, as text. */
const everythingIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(join(entry.parentPath, entry.name), 'latin1'))
    .join('\n');

test('a git that hangs is killed with all that it started, and the next poll runs', async () => {
  const { url, commit } = gitRepository();
  commit({ a: '1' });
  const { gitBin, here, read } = wrappedGit(
    'if rm "$here/hang" 2>/dev/null; then trap "" INT TERM; sleep 600 & echo $! >"$here/pid"; wait; fi',
  );
  const clock = new FakeClock();
  const { poll, problem } = await startPoller(GitPoller({ repoUrl: url, gitBin, pollTimeout: 7 }), {
    clock,
  });
  const revision = commit({ a: '2' });
  writeFileSync(join(here, 'hang'), '');
  const hanging = poll();
  await expect.poll(() => read('pid')).toMatch(/\d\n/);
  await clock.advance(7);
  expect(await hanging).toEqual([]);
  expect(await problem()).toBe('cannot poll: it did not finish within pollTimeout, 7 s');
  await expect.poll(() => hasEnded(Number(read('pid')))).toBe(true);
  expect(await poll()).toMatchObject([{ revision }]);
});

test.each(['repoUrl', 'authCredentials'])(
  'credentials in %s work, and show nowhere',
  async (option) => {
    const { path, commit, run } = gitRepository();
    const credentials = ['t0ken-user', 's3cret @/$x'];
    const { url, urlWithCredentials } = await serveFolder(join(path, '.git'), ...credentials);
    const { gitBin, read } = wrappedGit('echo "$@" >>"$here/commands"');
    const options =
      option === 'repoUrl'
        ? { repoUrl: urlWithCredentials }
        : { repoUrl: url, authCredentials: credentials };
    const { master, poll, problem } = await startPoller(
      GitPoller({ ...options, gitBin, branch: 'main' }),
    );
    expect(await problem()).toContain('not found');
    commit({ a: '1' });
    run('update-server-info');
    await poll();
    const revision = commit({ a: '2' });
    run('update-server-info');
    expect(await poll()).toMatchObject([{ revision, repository: url }]);
    expect(await master.store.find('changeSources')).toMatchObject([{ name: url }]);
    expect(read('commands')).toContain('fetch');
    expect([read('commands'), master.log, everythingIn(master.basedir)].join()).not.toMatch(
      /s3cret|t0ken/,
    );
  },
);

test('polls over SSH with a secret key that is on disk only meanwhile, and checks the host', async (context) => {
  const sshd = await startSshd(context);
  const { path, commit } = gitRepository();
  commit({ a: '1' });
  const basedir = join(scratchFolder({ "it's 100% odd/keep": '' }), "it's 100% odd");
  const secrets = { key: `\ufeff${sshd.privateKey.trim().replaceAll('\n', '\r\n')}` };
  const config = { secretsProviders: [SecretInMemory({ secrets })] };
  const poller = { repoUrl: sshd.url(path), sshPrivateKey: { type: 'Secret', name: 'key' } };
  const { master, poll, problem } = await startPoller(
    GitPoller({ ...poller, sshHostKey: sshd.hostKey }),
    { basedir, config },
  );
  const revision = commit({ a: '2' });
  expect(await poll()).toMatchObject([{ revision, repository: sshd.url(path) }]);

  const sshKnownHosts = `* ${sshKeyPair(scratchFolder(), 'other').publicKey}`;
  await master.reconfigure({ ...config, changeSources: [GitPoller({ ...poller, sshKnownHosts })] });
  await poll();
  expect(await problem()).toContain('Host key verification failed');
  expect(everythingIn(basedir)).not.toContain('PRIVATE KEY');
});
