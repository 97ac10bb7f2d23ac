import { isUtf8 } from 'node:buffer';
import { join } from 'node:path';
import {
  outputOf,
  type Poll,
  quotePosix,
  type Secrets,
  splitCredentials,
  withSsh,
} from 'millwright/sdk';
import { type Mirror, refspecFor } from './mirror.ts';
import type { GitPollerOptions } from './options.ts';

/** What a remote has. */
export interface Listing {
  /** Commits by the full names of refs. An annotated tag stands for what it points to. */
  readonly tips: ReadonlyMap<string, string>;
  /** The ref of the default branch, where that was asked for and is known. */
  readonly head: string | undefined;
}

interface Surroundings {
  readonly gitBin: string;
  readonly basedir: string;
  readonly secrets: Secrets;
}

/** It reads the environment, which unlike a command line is hidden from other users. */
const CREDENTIAL_HELPER =
  '!f() { printf "username=%s\\npassword=%s\\n" "$MILLWRIGHT_GIT_USER" "$MILLWRIGHT_GIT_PASSWORD"; }; f';

/**
 * The repository that is polled. These commands start ssh or an HTTP helper, which are what hangs.
 * simple-git can signal git alone, so they run in a process group of their own instead.
 */
export class Remote {
  readonly #poll: Poll<GitPollerOptions, unknown>;
  readonly #surroundings: Surroundings;
  readonly #url: string;

  constructor(poll: Poll<GitPollerOptions, unknown>, surroundings: Surroundings) {
    this.#poll = poll;
    this.#surroundings = surroundings;
    this.#url = splitCredentials(poll.options.repoUrl).url;
  }

  async list(): Promise<Listing> {
    const { branch, branches = branch && [branch], onlyTags } = this.#poll.options;
    // With these flags, a forge does not send the refs of all its pull requests.
    const needsNoOthers =
      onlyTags ||
      branches === true ||
      (Array.isArray(branches) && !branches.some((name) => /^refs\/(?!heads|tags)/.test(name)));
    const flags = needsNoOthers ? ['--heads', '--tags'] : ['--symref'];
    const output = await this.#git(['ls-remote', ...flags, '--', this.#url]);
    const tips = new Map<string, string>();
    let head: string | undefined;
    for (const line of output.toString('latin1').split('\n')) {
      const bytes = Buffer.from(line, 'latin1');
      // A name that is not UTF-8 could be neither stored nor checked out.
      const [target = '', ref] = isUtf8(bytes) ? bytes.toString().split('\t') : [];
      if (ref === 'HEAD' && target.startsWith('ref: ')) head = target.slice('ref: '.length);
      if (ref && /^[\da-f]{40,64}$/.test(target)) tips.set(ref.replace(/\^\{\}$/, ''), target);
    }
    return { tips, head };
  }

  async fetch(refs: readonly string[], mirror: Mirror): Promise<void> {
    const command = [
      `--git-dir=${mirror.path}`,
      ...['-c', 'gc.autoDetach=false', '-c', 'maintenance.autoDetach=false'],
      ...[
        'fetch',
        '--quiet',
        '--no-tags',
        '--no-recurse-submodules',
        '--update-shallow',
        '--stdin',
        '--',
        this.#url,
      ],
    ];
    await this.#git(command, refs.map((ref) => `${refspecFor(ref)}\n`).join(''));
  }

  async #git(args: readonly string[], stdin?: string): Promise<Buffer> {
    const { options, signal, folder } = this.#poll;
    const { gitBin, basedir, secrets } = this.#surroundings;
    const inUrl = splitCredentials(options.repoUrl);
    const given = await secrets.render(options.authCredentials);
    const [user, password] = given ?? [inUrl.username, inUrl.password];
    // Tied to the origin, so that a redirect to another host is not answered with them.
    const origin = /^https?:\/\/[^/]+/i.exec(this.#url)?.[0];
    const helper =
      user === undefined || origin === undefined
        ? []
        : ['-c', 'credential.helper=', '-c', `credential.${origin}.helper=${CREDENTIAL_HELPER}`];
    const usesOwnSsh = options.sshPrivateKey ?? options.sshHostKey ?? options.sshKnownHosts;
    return withSsh(options, { secrets, folder: join(folder, 'ssh') }, (ssh) =>
      outputOf([gitBin, ...helper, ...args], {
        signal,
        stdin,
        cwd: basedir,
        env: {
          GIT_TERMINAL_PROMPT: '0',
          MILLWRIGHT_GIT_USER: user,
          MILLWRIGHT_GIT_PASSWORD: password,
          ...(usesOwnSsh && { GIT_SSH_COMMAND: ssh.map(quotePosix).join(' ') }),
        },
      }),
    );
  }
}
