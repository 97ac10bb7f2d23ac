import { constants } from 'node:fs';
import * as fs from 'node:fs/promises';
import { isAbsolute, relative, sep } from 'node:path';
import { codeOf, type FilePrimitive, type FileStatus, type Outcome } from 'millwright/sdk/protocol';
import { fileOutcome } from './file_outcome.ts';
import { glob } from './glob.ts';
import { type Entry, joinBytes, walk } from './walk.ts';

export function runFilePrimitive(
  primitive: FilePrimitive,
  basedir: string,
  signal: AbortSignal,
): Promise<Outcome> {
  switch (primitive.kind) {
    case 'mkdir':
      return fileOutcome(`make ${primitive.path}`, makeFolder(primitive.path));
    case 'rmdir':
      return fileOutcome(`remove ${primitive.path}`, remove(primitive.path, basedir));
    case 'cpdir': {
      const { from, to } = primitive;
      return fileOutcome(`copy ${from} to ${to}`, copyFolder(from, to, signal));
    }
    case 'stat':
      return fileOutcome(`look at ${primitive.path}`, statusOf(primitive.path));
    case 'glob':
      return fileOutcome(`match ${primitive.pattern}`, glob(primitive.pattern, signal));
    case 'listdir': {
      const names = fs.readdir(primitive.path).then((it) => it.sort());
      return fileOutcome(`list ${primitive.path}`, names);
    }
    default:
      return Promise.resolve({ kind: 'failed', message: 'this agent is too old for that command' });
  }
}

async function makeFolder(path: string): Promise<void> {
  await fs.mkdir(path, { recursive: true });
}

function isMissing(error: unknown): boolean {
  return codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR';
}

async function statusOf(path: string): Promise<FileStatus | null> {
  try {
    const status = await fs.stat(path);
    const type = status.isFile() ? 'file' : status.isDirectory() ? 'directory' : 'other';
    return { type, size: status.size, mode: status.mode, modifiedAt: status.mtimeMs / 1000 };
  } catch (error) {
    if (isMissing(error)) return null;
    throw error;
  }
}

function holds(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

async function remove(path: string, basedir: string): Promise<void> {
  // An empty property in a path is all that it takes to ask for this.
  if (holds(path, basedir)) throw new Error("it holds the worker's own basedir");
  try {
    await fs.rm(path, { recursive: true, force: true });
  } catch (error) {
    if (isMissing(error)) return;
    // The failed attempt may still be removing things, which is no reason to give up.
    await unlock(Buffer.from(path));
    await fs.rm(path, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** Lets the owner into every folder of a tree. What fails here shows when it is removed. */
async function unlock(path: Buffer): Promise<void> {
  try {
    if (!(await fs.lstat(path)).isDirectory()) return;
    await fs.chmod(path, 0o700);
    for (const name of await fs.readdir(path, 'buffer')) await unlock(joinBytes(path, name));
  } catch {}
}

async function copyFolder(from: string, to: string, signal: AbortSignal): Promise<void> {
  const status = await fs.stat(from);
  if (!status.isDirectory()) throw new Error(`${from} is no folder`);
  if (holds(from, to)) throw new Error('a folder cannot be copied into itself');
  await makeFolder(to);
  const folders: Omit<Entry, 'name'>[] = [{ path: Buffer.from(to), status }];
  for await (const { path, name, status } of walk(Buffer.from(from))) {
    signal.throwIfAborted();
    const copy = joinBytes(Buffer.from(to), name);
    // What is in the way is replaced: writing through a link would change a file elsewhere.
    const old = await fs.lstat(copy).catch(() => undefined);
    if (old !== undefined && !old.isDirectory()) await fs.unlink(copy);
    if (status.isDirectory()) {
      await (old?.isDirectory() ? fs.chmod(copy, 0o700) : fs.mkdir(copy));
      folders.push({ path: copy, status });
    } else if (status.isSymbolicLink()) {
      await fs.symlink(await fs.readlink(path, 'buffer'), copy);
      await fs.lutimes(copy, status.atimeMs / 1000, status.mtimeMs / 1000);
    } else if (status.isFile()) {
      await fs.copyFile(path, copy, constants.COPYFILE_FICLONE);
      await fs.utimes(copy, status.atimeMs / 1000, status.mtimeMs / 1000);
    }
  }
  // Folders come last, since filling one changes its time and may need more than its mode allows.
  for (const { path, status } of folders.reverse()) {
    await fs.utimes(path, status.atimeMs / 1000, status.mtimeMs / 1000);
    await fs.chmod(path, status.mode);
  }
}
