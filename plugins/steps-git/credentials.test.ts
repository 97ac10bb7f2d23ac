import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { CANCELLED, defineSecretsProvider, FAILURE, Runner, SUCCESS, z } from 'millwright/sdk';
import { freePort, scratchFolder } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { launchAgent } from '../../test/test_support/processes.ts';
import { serveFolder } from '../../test/test_support/serve_folder.ts';
import { sshKeyPair, startSshd } from '../../test/test_support/sshd.ts';
import { gitScene } from './test_support/git_scene.ts';

const OneSecret = defineSecretsProvider({
  type: 'OneSecret',
  options: z.object({ value: z.string() }),
  create: (self) => () => self.options.value,
});

test('fetches over SSH with a secret key, from the known host alone', async (context) => {
  const sshd = await startSshd(context);
  const value = sshd.privateKey.trim().replaceAll('\n', '\r\n');
  const { repository, bench, step } = await gitScene({
    basedir: join(scratchFolder({ "it's 100% here/empty": '' }), "it's 100% here"),
    config: { secretsProviders: [OneSecret({ value })] },
  });
  const ssh = {
    repoUrl: sshd.url(repository.path),
    sshPrivateKey: { type: 'Secret', name: 'key' },
    logEnviron: true,
  };
  const build = await bench.succeeds(step({ ...ssh, sshKnownHosts: sshd.knownHosts }));
  expect(JSON.stringify(build)).not.toContain(sshd.privateKey.split('\n')[3]);

  repository.commit({ file: 'three\n' });
  const repoUrl = `${sshd.username}@${sshd.host}:${repository.path}`;
  const byPort = { ...ssh, repoUrl, port: sshd.port, branch: 'main' };
  await bench.succeeds(step({ ...byPort, sshHostKey: sshd.hostKey }));
  expect(bench.read('file')).toBe('three\n');

  const sshHostKey = sshKeyPair(scratchFolder(), 'other').publicKey;
  const refused = await bench.build(step({ ...byPort, sshHostKey }));
  expect(refused.result).toBe(FAILURE);
  expect(refused.steps[0]?.stderr).toContain('Host key verification failed');
  expect(readdirSync(join(bench.tree, '..'))).toEqual(['build']);
});

test('the key is private, outlasts a restart of the master, and goes at a stop', async (context) => {
  const gate = join(scratchFolder(), 'gate');
  execFileSync('mkfifo', [gate]);
  const script = `#!/bin/sh\n[ -p ${gate} ] && cat ${gate}\nexec git upload-pack "$@"\n`;
  const sshd = await startSshd(context, { programs: { 'git-upload-pack': script } });
  const port = await freePort();
  const worker = {
    spec: { type: 'Worker', name: 'lab', password: 'for the lab' },
    async connect() {
      launchAgent(`http://127.0.0.1:${port}/`, 'lab', 'for the lab', scratchFolder());
    },
  };
  const { repository, bench, step } = await gitScene({ worker, config: { www: { port } } });
  await bench.succeeds(step());
  const { privateKey: sshPrivateKey, hostKey: sshHostKey } = sshd;
  const overSsh = step({ repoUrl: sshd.url(repository.path), sshPrivateKey, sshHostKey });
  const folder = join(bench.tree, '../.build.private');

  const stopped = await bench.request(overSsh);
  const held = await open(gate, 'w');
  expect(statSync(join(folder, 'key')).mode & 0o777).toBe(0o600);
  const runner = await bench.master.get(Runner);
  await runner.stop(runner.running()[0].id, 'the test asked for it');
  expect((await bench.master.finished(stopped)).result).toBe(CANCELLED);
  expect(existsSync(folder)).toBe(false);
  await held.close();

  const resumed = await bench.request(overSsh);
  const heldAgain = await open(gate, 'w');
  await bench.master.restart();
  execFileSync('rm', [gate]);
  await heldAgain.close();
  expect(await bench.master.finished(resumed)).toMatchObject({ result: SUCCESS, number: 3 });
  expect([bench.read('file'), existsSync(folder)]).toEqual(['two\n', false]);
});

test('a token may stand in the URL as a user with no password', async () => {
  const { repository, bench, step } = await gitScene();
  repository.run('update-server-info');
  const { url } = await serveFolder(join(repository.path, '.git'), 'a-token', '');
  const { steps } = await bench.succeeds(step({ repoUrl: url.replace('//', '//a-token@') }));
  expect(`${steps[0]?.logs.stdio}${bench.read('.git/config')}`).not.toContain('a-token');
});

test('a password for HTTP is on no command line and stays on no disk', async () => {
  const { repository, bench, step } = await gitScene();
  repository.run('update-server-info');
  const password = "open ${sesame} '@/";
  const served = await serveFolder(join(repository.path, '.git'), 'builder', password);
  const anonymous = await bench.build(step({ repoUrl: served.url }));
  expect(anonymous.steps[0]?.stderr).toContain('terminal prompts disabled');
  for (const login of [
    { repoUrl: served.urlWithCredentials },
    { repoUrl: served.url, authCredentials: ['builder', password] },
  ]) {
    const config = { 'credential.helper': `store --file=${bench.tree}/saved` };
    const { steps } = await bench.succeeds(step({ ...login, config, logEnviron: true }));
    expect(`${steps[0]?.logs.stdio}${bench.read('.git/config')}`).not.toMatch(/sesame|<password>/);
    expect([bench.files('.git'), readdirSync(join(bench.tree, '..'))]).toEqual([
      ['file'],
      ['build'],
    ]);
  }
});
