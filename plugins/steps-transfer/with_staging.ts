import { mkdir, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { codeOf, fingerprint, messageOf, StepFailure } from 'millwright/sdk';

/** How the name of an unfinished upload begins. */
export const STAGING_PREFIX = '.millwright-upload-';

/**
 * Lends a path, on the file system of `folder`, at which to assemble an upload, and removes what is
 * left there. The same `identity` gets the same path, so a new attempt sweeps up after a crash.
 */
export async function withStaging<Value>(
  folder: string,
  identity: unknown,
  assemble: (path: string) => Promise<Value>,
): Promise<Value> {
  try {
    const staging = join(await nearestFolder(folder), STAGING_PREFIX + fingerprint(identity));
    await rm(staging, { recursive: true, force: true });
    await mkdir(staging, { mode: 0o700 });
    try {
      return await assemble(join(staging, 'content'));
    } finally {
      await rm(staging, { recursive: true, force: true });
    }
  } catch (error) {
    const isOfFileSystem = error instanceof Error && 'syscall' in error && codeOf(error);
    throw isOfFileSystem
      ? new StepFailure(`cannot write in ${folder}: ${messageOf(error)}`)
      : error;
  }
}

async function nearestFolder(path: string): Promise<string> {
  const status = await stat(path).catch(() => undefined);
  if (status === undefined && dirname(path) !== path) return nearestFolder(dirname(path));
  if (status?.isDirectory()) return path;
  throw new StepFailure(`${path} on the master is not a folder`);
}
