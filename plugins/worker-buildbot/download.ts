import { type DownloadRequest, pathsOn, type WorkerInfo } from 'millwright/sdk';
import { cannot, demand, statusOf } from './run_file_primitive.ts';
import type { Session } from './session.ts';
import { BLOCK_SIZE } from './upload.ts';

/** Writes a file on a worker. That writes in place, so the file gets its name only when it is whole. */
export async function download(
  session: Session,
  info: WorkerInfo,
  { path, mode }: DownloadRequest,
  content: AsyncIterable<Uint8Array>,
): Promise<void> {
  const action = `write ${path}`;
  if ((await statusOf(session, path))?.type === 'directory') throw cannot(action, 'it is a folder');
  const { dirname, join } = pathsOn(info);
  const unfinished = join(dirname(path), `.millwright-${session.newId()}.part`);
  const source = new Source(content);
  try {
    const args = { path: unfinished, mode, maxsize: null, blocksize: BLOCK_SIZE };
    const ending = await session.run('download_file', args, { onRead: (it) => source.read(it) });
    if (source.failure !== undefined) throw source.failure.error;
    demand({ ...ending, cause: ending.cause.replaceAll(unfinished, path) }, action);
    const move = info.platform === 'win32' ? ['move', '/y'] : ['mv', '-f'];
    const command = [...move, unfinished, path];
    demand(
      await session.run('shell', { command, workdir: info.basedir, logEnviron: false }),
      action,
    );
  } catch (error) {
    source.close();
    await session.run('rmfile', { path: unfinished }).catch(() => {});
    throw error;
  }
}

/** Hands out content in blocks. If it throws, it ends there, and keeps the error. */
class Source {
  failure: { readonly error: unknown } | undefined;
  readonly #pieces: AsyncIterator<Uint8Array>;
  #rest: Uint8Array = new Uint8Array();

  constructor(content: AsyncIterable<Uint8Array>) {
    this.#pieces = content[Symbol.asyncIterator]();
  }

  async read(wanted: number): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    try {
      for (let room = Math.min(wanted, BLOCK_SIZE); room > 0; ) {
        if (this.#rest.length === 0) {
          const next = await this.#pieces.next();
          if (next.done) break;
          this.#rest = next.value;
        }
        const part = this.#rest.subarray(0, room);
        parts.push(part);
        this.#rest = this.#rest.subarray(part.length);
        room -= part.length;
      }
      return Buffer.concat(parts);
    } catch (error) {
      this.failure = { error };
      return new Uint8Array();
    }
  }

  close(): void {
    this.#pieces.return?.().catch(() => {});
  }
}
