import { lstatSync, readdirSync, type Stats } from 'node:fs';

const SLASH = Buffer.from('/');

/** Something in a folder. Names are bytes, since a build may leave some that are not UTF-8. */
export interface Entry {
  readonly path: Buffer;
  /** Relative to the folder that is walked, with `/` between its parts. */
  readonly name: Buffer;
  readonly status: Stats;
}

export function joinBytes(folder: Buffer, name: Buffer): Buffer {
  return Buffer.concat([folder, SLASH, name]);
}

/** All that is in a folder, by name, each folder before its content. Links are not followed. */
export function* walk(folder: Buffer, prefix?: Buffer): Iterable<Entry> {
  const names = readdirSync(folder, { encoding: 'buffer' });
  for (const own of names.sort(Buffer.compare)) {
    const path = joinBytes(folder, own);
    const name = prefix === undefined ? own : joinBytes(prefix, own);
    const status = lstatSync(path);
    yield { path, name, status };
    if (status.isDirectory()) yield* walk(path, name);
  }
}
