import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import {
  type Credentials,
  decodeText,
  messageOf,
  PASSWORD_VARIABLE,
  socketPathOf,
  UsageError,
} from 'millwright/sdk/protocol';

export const FLAGS = [
  {
    usage: '--master <url>',
    description: "the master's http(s) address; several are tried in turn",
    repeatable: true,
  },
  { usage: '--name <name>', description: "the worker's name in the master's configuration" },
  { usage: '--basedir <dir>', description: 'the folder to build in' },
  {
    usage: '--password-file <file>',
    description: `a file that holds the password, in place of ${PASSWORD_VARIABLE}`,
  },
  { usage: '--ca <file>', description: 'PEM certificates of a private CA, to trust for https' },
  { usage: '--orphan-timeout <s>', description: 'exit after so many seconds with no master' },
];

export interface Flags {
  readonly master?: readonly string[];
  readonly name?: string;
  readonly basedir?: string;
  readonly passwordFile?: string;
  readonly ca?: string;
  readonly orphanTimeout?: string;
}

export interface Settings extends Credentials {
  /** Each ends in `/`. Read anew at each attempt to connect. */
  masters: readonly URL[];
  readonly basedir: string;
  readonly ca: string | undefined;
  readonly orphanTimeout: number;
}

/** Checks the flags, and takes the password out of the environment so that no command gets it. */
export function readSettings(flags: Flags): Settings {
  const { master = [], name, basedir, passwordFile, ca } = flags;
  const inherited = process.env[PASSWORD_VARIABLE];
  delete process.env[PASSWORD_VARIABLE];
  if (master.length === 0) throw new UsageError('--master is required');
  if (!name) throw new UsageError('--name is required');
  if (name.includes(':')) throw new UsageError('--name must not contain ":"');
  if (!basedir) throw new UsageError('--basedir is required');
  const orphanTimeout = Number(flags.orphanTimeout ?? Number.POSITIVE_INFINITY);
  if (!(orphanTimeout > 0)) throw new UsageError('--orphan-timeout: expected seconds, above 0');
  const masters = master.map(parseMaster);
  const password =
    passwordFile === undefined
      ? inherited
      : readText('--password-file', passwordFile).replace(/[\r\n]+$/, '');
  if (!password) {
    throw new UsageError(
      passwordFile === undefined
        ? `no password: set ${PASSWORD_VARIABLE}, or give --password-file`
        : `--password-file: ${passwordFile} is empty`,
    );
  }
  const certificates = ca === undefined ? undefined : readText('--ca', ca);
  if (certificates?.includes('-----BEGIN CERTIFICATE-----') === false) {
    throw new UsageError(`--ca: ${ca} holds no PEM certificate`);
  }
  return { masters, name, password, basedir: resolve(basedir), ca: certificates, orphanTimeout };
}

export function parseMaster(address: string): URL {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url !== undefined && socketPathOf(url) !== undefined) return url;
  if (url === undefined || !/^https?:$/.test(url.protocol)) {
    throw new UsageError('--master: expected an address such as http://ci.example.org:8010/');
  }
  if (url.username !== '' || url.password !== '') {
    throw new UsageError('--master: the address must hold no name or password');
  }
  return new URL(`${url.origin}${url.pathname.replace(/\/*$/, '/')}`);
}

function readText(flag: string, path: string): string {
  try {
    return decodeText(readFileSync(path));
  } catch (error) {
    throw new UsageError(`${flag}: cannot read ${path}: ${messageOf(error)}`);
  }
}
