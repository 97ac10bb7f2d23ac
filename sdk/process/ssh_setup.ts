/** The texts with which `ssh` logs in, and knows its server. */
export interface SshKeys {
  readonly sshPrivateKey?: string | undefined;
  readonly sshHostKey?: string | undefined;
  readonly sshKnownHosts?: string | undefined;
}

/**
 * The start of an `ssh` command line that never asks a question, and the files that it needs, by
 * name. `pathOf` says where each will be. Given a host key or known hosts, ssh trusts no others.
 *
 * @example
 * const { command, files } = sshSetup({ sshPrivateKey }, (name) => join(folder, name));
 */
export function sshSetup(
  { sshPrivateKey: key, sshHostKey: hostKey, sshKnownHosts: knownHosts }: SshKeys,
  pathOf: (name: string) => string,
): { command: string[]; files: Record<string, string> } {
  const files: Record<string, string> = {};
  const settings = ['BatchMode=yes'];
  // ssh expands percent signs in a path, and splits a setting at spaces.
  const written = (name: string): string => JSON.stringify(pathOf(name).replaceAll('%', '%%'));
  if (key !== undefined) {
    files.key = tidy(key);
    settings.push(`IdentityFile=${written('key')}`, 'IdentitiesOnly=yes');
  }
  if (hostKey !== undefined || knownHosts !== undefined) {
    files.known_hosts = tidy(knownHosts ?? '') + (hostKey ? `* ${tidy(hostKey)}` : '');
    settings.push(
      `UserKnownHostsFile=${written('known_hosts')}`,
      'GlobalKnownHostsFile=none',
      'StrictHostKeyChecking=yes',
    );
  }
  return { command: ['ssh', ...settings.flatMap((setting) => ['-o', setting])], files };
}

/** ssh rejects a key that is indented, has CRLF, or lacks its last newline. */
function tidy(text: string): string {
  return `${text.trim().replace(/\s*\n\s*/g, '\n')}\n`;
}
