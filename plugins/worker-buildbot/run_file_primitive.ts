import { constants } from 'node:fs';
import {
  type FilePrimitive,
  type FileStatus,
  type Json,
  type Outcome,
  WorkerFileError,
  type WorkerInfo,
} from 'millwright/sdk';
import { holds } from 'millwright/sdk/protocol';
import type { Ending } from './remote_command.ts';
import type { Session } from './session.ts';

/** ENOENT and ENOTDIR, which have these numbers everywhere. */
const MISSING = [2, 20];
/** For commands behind which a program runs. By default it has two minutes. */
const PATIENT = { logEnviron: false, timeout: null };

export async function runFilePrimitive(
  session: Session,
  info: WorkerInfo,
  primitive: FilePrimitive,
): Promise<Outcome> {
  try {
    return { kind: 'done', value: await answerTo(session, info, primitive) };
  } catch (error) {
    if (error instanceof WorkerFileError) return { kind: 'failed', message: error.message };
    throw error;
  }
}

/** What is at a path. Throws a `WorkerFileError` if the worker cannot tell. */
export async function statusOf(session: Session, path: string): Promise<FileStatus | null> {
  const ending = await session.run('stat', { path });
  if (ending.rc !== null && MISSING.includes(ending.rc)) return null;
  const [mode = 0, , , , , , size = 0, , modifiedAt = 0] =
    demand(ending, `look at ${path}`).stat ?? [];
  const format = mode & constants.S_IFMT;
  const type =
    format === constants.S_IFREG ? 'file' : format === constants.S_IFDIR ? 'directory' : 'other';
  return { type, size, mode, modifiedAt };
}

/** Throws a `WorkerFileError` unless a command succeeded. `action` is such as `list /tmp`. */
export function demand(ending: Ending, action: string): Ending {
  if (ending.rc !== 0) throw cannot(action, ending.cause);
  return ending;
}

export function cannot(action: string, cause: string): WorkerFileError {
  return new WorkerFileError(`cannot ${action}: ${cause}`);
}

async function answerTo(
  session: Session,
  { basedir, platform }: WorkerInfo,
  primitive: FilePrimitive,
): Promise<Json> {
  switch (primitive.kind) {
    case 'mkdir':
      demand(await session.run('mkdir', { paths: [primitive.path] }), `make ${primitive.path}`);
      return null;
    case 'rmdir': {
      const { path } = primitive;
      const action = `remove ${path}`;
      if (holds(path, basedir, platform)) throw cannot(action, "it holds the worker's own basedir");
      demand(await session.run('rmdir', { paths: [path], ...PATIENT }), action);
      return null;
    }
    case 'cpdir': {
      const { from, to } = primitive;
      const action = `copy ${from} to ${to}`;
      if (holds(from, to, platform)) throw cannot(action, 'a folder cannot be copied into itself');
      // Without the dot, `cp` would put the folder itself into one that exists.
      const source = platform === 'win32' ? from : `${from}/.`;
      demand(await session.run('cpdir', { from_path: source, to_path: to, ...PATIENT }), action);
      return null;
    }
    case 'stat':
      return statusOf(session, primitive.path);
    case 'glob':
      return namesFrom(session, 'glob', primitive.pattern, 'match');
    case 'listdir':
      return namesFrom(session, 'listdir', primitive.path, 'list');
  }
}

async function namesFrom(
  session: Session,
  name: string,
  path: string,
  verb: string,
): Promise<string[]> {
  // The worker does nothing else meanwhile, and a tree may be large.
  const ending = await session.run(name, { path }).finally(session.socket.excuseSilence());
  return (demand(ending, `${verb} ${path}`).files ?? []).sort();
}
