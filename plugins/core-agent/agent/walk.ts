import type { Stats } from 'node:fs';
import { lstat, readdir } from 'node:fs/promises';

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
export async function* walk(folder: Buffer, prefix?: Buffer): AsyncIterable<Entry> {
  const names = await readdir(folder, { encoding: 'buffer' });
  for (const own of names.sort(Buffer.compare)) {
    const path = joinBytes(folder, own);
    const name = prefix === undefined ? own : joinBytes(prefix, own);
    const status = await lstat(path);
    yield { path, name, status };
    if (status.isDirectory()) yield* walk(path, name);
  }
}
