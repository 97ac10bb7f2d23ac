import { chmodSync, lstatSync, readdirSync, rmdirSync, unlinkSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { codeOf, holds } from 'millwright/sdk/protocol';
import { attempt } from './attempt.ts';
import { pace } from './pace.ts';
import { joinBytes } from './walk.ts';

/** Whether an error says that nothing is at a path. */
export function isMissing(error: unknown): boolean {
  return codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR';
}

/** Removes a file or a folder, read-only parts too. Links are not followed. */
export async function removeTree(
  path: string,
  basedir: string,
  signal: AbortSignal,
): Promise<void> {
  // An empty property in a path is all that it takes to ask for this.
  if (holds(path, basedir, process.platform)) throw new Error("it holds the worker's own basedir");
  const breathe = pace(signal);

  async function removeFolder(folder: Buffer): Promise<void> {
    attempt(() => chmodSync(folder, 0o700));
    for (const entry of readdirSync(folder, { encoding: 'buffer', withFileTypes: true })) {
      await breathe();
      const inner = joinBytes(folder, Buffer.from(entry.name));
      if (entry.isDirectory()) await removeFolder(inner).catch(() => {});
      else attempt(() => unlinkSync(inner));
    }
    rmdirSync(folder);
  }

  try {
    if (lstatSync(path).isDirectory()) await removeFolder(Buffer.from(path));
    else unlinkSync(path);
  } catch {
    signal.throwIfAborted();
    // Node outwaits a busy file, knows the ways of Windows, and names what cannot be removed.
    await rm(path, { recursive: true, force: true, maxRetries: 3 }).catch((error: unknown) => {
      if (!isMissing(error)) throw error;
    });
  }
}
