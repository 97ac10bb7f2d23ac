import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { freePort, requireProgram, scratchFolder } from 'millwright/sdk/testing';
import { onTestFinished, type TestContext } from 'vitest';

/** A real OpenSSH server on loopback, which lets the current user in with one key. */
interface Sshd {
  readonly host: string;
  readonly port: number;
  readonly username: string;
  /** The text of the client's key, and the file that holds it. */
  readonly privateKey: string;
  readonly privateKeyFile: string;
  /** Such as `ssh-ed25519 AAAA…`. */
  readonly hostKey: string;
  /** The text of a `known_hosts` file for this server. */
  readonly knownHosts: string;
  /** The `ssh://` address of an absolute path. */
  url(path: string): string;
  /** Stops taking connections, and starts again. Those that are open stay so. */
  stop(): Promise<void>;
  start(): Promise<void>;
}

/** Makes a new key pair in a folder. */
export function sshKeyPair(folder: string, name: string) {
  const file = join(folder, name);
  execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-C', '', '-f', file]);
  const publicKey = readFileSync(`${file}.pub`, 'utf8').trim();
  return { file, publicKey, privateKey: readFileSync(file, 'utf8') };
}

/**
 * Starts an sshd that stops when the test ends, or skips the test if there is none. `programs` are
 * scripts by name, such as a stand-in `gerrit`, that come first on the PATH of its commands.
 */
export async function startSshd(
  context: TestContext,
  { programs = {} }: { readonly programs?: Readonly<Record<string, string>> } = {},
): Promise<Sshd> {
  requireProgram(context, 'sshd', 'openssh-server');
  const folder = scratchFolder();
  const [host, port, { username }] = ['127.0.0.1', await freePort(), userInfo()];
  const [server, client] = [sshKeyPair(folder, 'host'), sshKeyPair(folder, 'client')];
  mkdirSync(join(folder, 'bin'));
  for (const [name, script] of Object.entries(programs)) {
    writeFileSync(join(folder, 'bin', name), script, { mode: 0o755 });
  }
  const settings = [
    `ListenAddress ${host}:${port}`,
    `HostKey ${server.file}`,
    `AuthorizedKeysFile ${client.file}.pub`,
    'AuthenticationMethods publickey',
    'KexAlgorithms curve25519-sha256',
    'DisableForwarding yes',
    'PidFile none',
    'StrictModes no',
    'UsePAM no',
    `SetEnv HOME=${folder} "PATH=${folder}/bin:${process.env.PATH}"`,
  ];
  writeFileSync(join(folder, 'config'), settings.join('\n'));
  // Run by root, sshd demands this folder, which the system makes only when it starts its own.
  if (process.getuid?.() === 0) mkdirSync('/run/sshd', { recursive: true });

  let stop = async () => {};
  async function start() {
    const child = spawn('/usr/sbin/sshd', ['-D', '-e', '-f', join(folder, 'config')], {
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    const exited = once(child, 'exit');
    stop = async () => {
      child.kill();
      await exited;
    };
    const said: string[] = [];
    await new Promise((resolve, reject) => {
      createInterface(child.stderr)
        .on('line', (line) =>
          line.startsWith('Server listening') ? resolve(line) : said.push(line),
        )
        .on('close', () => reject(new Error(`sshd did not start: ${said.join(' ')}`)));
    });
  }
  onTestFinished(() => stop());
  await start();
  return {
    host,
    port,
    username,
    privateKey: client.privateKey,
    privateKeyFile: client.file,
    hostKey: server.publicKey,
    knownHosts: `[${host}]:${port} ${server.publicKey}\n`,
    url: (path) => `ssh://${username}@${host}:${port}${path}`,
    start,
    stop: () => stop(),
  };
}
