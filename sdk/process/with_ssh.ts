import { join } from 'node:path';
import { z } from 'zod';
import { renderable, type Secrets } from '../render/mod.ts';
import { sshSetup } from './ssh_setup.ts';
import { withPrivateFiles } from './with_private_files.ts';

const keyText = (meaning: string) => renderable(z.string().min(1).optional()).describe(meaning);

/** The options of whatever runs `ssh` on the master. Each may be a `Secret`. */
export const sshOptions = z.object({
  sshPrivateKey: keyText('The text of a key that has no passphrase.'),
  sshHostKey: keyText("The server's public key, such as `ssh-ed25519 AAAA…`."),
  sshKnownHosts: keyText('The text of a `known_hosts` file.'),
});

/**
 * Calls `use` with the start of an `ssh` command line that never asks a question. The keys are on
 * disk, in `folder`, until it returns. Given a host key or known hosts, ssh trusts no others.
 *
 * @example
 * await withSsh(self.options, { secrets, folder }, (ssh) => outputOf([...ssh, '--', host, 'uptime'], { signal }));
 */
export async function withSsh<Value>(
  options: z.output<typeof sshOptions>,
  { secrets, folder }: { readonly secrets: Secrets; readonly folder: string },
  use: (ssh: readonly string[]) => Promise<Value>,
): Promise<Value> {
  const keys = {
    sshPrivateKey: await secrets.render(options.sshPrivateKey),
    sshHostKey: await secrets.render(options.sshHostKey),
    sshKnownHosts: await secrets.render(options.sshKnownHosts),
  };
  const { command, files } = sshSetup(keys, (name) => join(folder, name));
  return withPrivateFiles(folder, files, () => use(command));
}
