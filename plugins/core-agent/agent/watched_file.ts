import { closeSync, constants, fstatSync, openSync, readSync, type Stats } from 'node:fs';
import { attempt } from './attempt.ts';

const CHUNK = 256 * 1024;
const TAIL = 256;

/** A log file that a command may write, replace or truncate at any time. */
export class WatchedFile {
  readonly #path: string;
  /** A file from before the command is not read until it changes. */
  #untouched: string | undefined;
  #inode = 0;
  #position = 0;
  /** The bytes before the position. If they change, the file was written anew. */
  #tail: Buffer = Buffer.alloc(0);

  /** With `follow`, only what is added to the file from now on is read. */
  constructor(path: string, follow: boolean) {
    this.#path = path;
    this.#look((file, status) => {
      this.#untouched = stampOf(status);
      this.#inode = status.ino;
      if (follow) this.#moveTo(file, status.size);
    });
  }

  /** The next bytes, and how many more there were behind them. Nothing if none are new. */
  read(): { readonly bytes: Buffer; readonly behind: number } | undefined {
    return this.#look((file, status) => {
      if (stampOf(status) === this.#untouched) return undefined;
      const isSame = status.ino === this.#inode && this.#tailAt(file).equals(this.#tail);
      if (!isSame) this.#moveTo(file, 0);
      this.#inode = status.ino;
      const bytes = readAt(file, this.#position, Math.min(CHUNK, status.size - this.#position));
      if (bytes.length === 0) return undefined;
      this.#moveTo(file, this.#position + bytes.length);
      return { bytes, behind: status.size - this.#position };
    });
  }

  #moveTo(file: number, position: number): void {
    this.#position = position;
    this.#tail = this.#tailAt(file);
  }

  #tailAt(file: number): Buffer {
    const length = Math.min(TAIL, this.#position);
    return readAt(file, this.#position - length, length);
  }

  #look<Value>(use: (file: number, status: Stats) => Value): Value | undefined {
    const file = attempt(() => openSync(this.#path, constants.O_RDONLY | constants.O_NONBLOCK));
    if (file === undefined) return undefined;
    const value = attempt(() => {
      const status = fstatSync(file);
      return status.isFile() ? use(file, status) : undefined;
    });
    closeSync(file);
    return value;
  }
}

function stampOf({ ino, size, mtimeMs, ctimeMs }: Stats): string {
  return `${ino} ${size} ${mtimeMs} ${ctimeMs}`;
}

function readAt(file: number, position: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, readSync(file, bytes, 0, length, position));
}
