import { pathsOn, type WorkerInfo } from 'millwright/sdk';
import { runFilePrimitive } from './run_file_primitive.ts';
import type { Session } from './session.ts';

const FOLDER = '.millwright-commands';

/**
 * Names shell commands so that a later connection can kill them. A worker lets them run on when it
 * loses its master, in the very folder where their build is retried, and cannot be asked which they
 * are. So a connection reuses a few ids, and leaves an empty folder of each name on the worker.
 */
export class ShellIds {
  readonly #session: Session;
  readonly #info: WorkerInfo;
  readonly #folder: string;
  readonly #free: string[] = [];

  constructor(session: Session, info: WorkerInfo) {
    this.#session = session;
    this.#info = info;
    this.#folder = pathsOn(info).join(info.basedir, FOLDER);
  }

  async interruptLeftovers(): Promise<void> {
    const path = this.#folder;
    const { files } = await this.#session.run('listdir', { path });
    if (files === undefined) return;
    for (const id of files) this.#session.interrupt(id);
    await runFilePrimitive(this.#session, this.#info, { kind: 'rmdir', path });
  }

  /** Lends an id for as long as a command runs. */
  async lend<Value>(use: (id: string) => Promise<Value>): Promise<Value> {
    const id = this.#free.pop() ?? this.#make();
    try {
      return await use(id);
    } finally {
      this.#free.push(id);
    }
  }

  #make(): string {
    const id = this.#session.newId();
    // The worker is done with this before it reads the next request.
    const paths = [pathsOn(this.#info).join(this.#folder, id)];
    this.#session.run('mkdir', { paths }).catch(() => {});
    return id;
  }
}
