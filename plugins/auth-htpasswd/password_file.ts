import { readFile, stat } from 'node:fs/promises';
import { decodeText, messageOf, UserError } from 'millwright/sdk';
import { type Htpasswd, parseHtpasswd } from './parse_htpasswd.ts';

const LARGEST_FILE = 4 * 1024 * 1024;

/** An htpasswd file, which is read again when it has changed. */
export class PasswordFile {
  readonly #path: string;
  readonly #setProblem: (problem?: string) => void;
  #read: (Htpasswd & { readonly version: string }) | undefined;

  constructor(path: string, setProblem: (problem?: string) => void) {
    this.#path = path;
    this.#setProblem = setProblem;
  }

  /** The hashes by name. Throws a `UserError` if the file cannot be read. */
  async hashes(): Promise<ReadonlyMap<string, string>> {
    const status = await stat(this.#path, { bigint: true });
    if (!status.isFile()) throw new UserError('it is not a file');
    if (status.size > LARGEST_FILE) throw new UserError(`it is longer than ${LARGEST_FILE} bytes`);
    const version = [status.ino, status.size, status.mtimeNs, status.ctimeNs].join();
    if (this.#read?.version === version) return this.#read.hashes;
    const read = { ...parseHtpasswd(decodeText(await readFile(this.#path))), version };
    this.#read = read;
    const lines = read.problems.slice(0, 10).map((it) => `${this.#path}: ${it}`);
    this.#setProblem(lines.join('\n') || undefined);
    return read.hashes;
  }

  /** As `hashes`, but a file that cannot be read has no users, and is a problem. */
  async hashesOrNone(): Promise<ReadonlyMap<string, string>> {
    return this.hashes().catch((error: unknown) => {
      this.#read = undefined;
      this.#setProblem(this.explain(error));
      return new Map();
    });
  }

  explain(error: unknown): string {
    return `cannot read ${this.#path}: ${messageOf(error)}`;
  }
}
