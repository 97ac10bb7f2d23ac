import { UserError } from '../plugin/mod.ts';
import type { Outcome, Output, Primitive } from './commands.ts';

/** What a worker says of itself when it connects. */
export interface WorkerInfo {
  /** As Node names it, such as `linux` or `win32`; or `posix`, if it tells no more. */
  readonly platform: string;
  readonly basedir: string;
  readonly version: string;
  readonly cpuCount: number;
  readonly environment: Readonly<Record<string, string>>;
  /** The files in `basedir/info`, such as `admin` and `host`, by name. */
  readonly files: Readonly<Record<string, string>>;
}

/** A primitive to run, or to attach to. */
export interface CommandRequest {
  /** Parts joined by dots, such as `k3x9.41.2.0`. An id that the worker knows is never run again. */
  readonly id: string;
  /** A hash of the primitive. If the worker knows the id under another, the outcome is `lost`. */
  readonly digest: string;
  /** The `offset` of the last output that the master has, or 0. */
  readonly offset: number;
  readonly primitive: Primitive;
}

/** A file, or a folder as a tar archive, to fetch from a worker. */
export interface UploadRequest {
  readonly path: string;
  readonly archive: boolean;
}

/** A file to write on a worker. Its folder is made, and it appears whole or not at all. */
export interface DownloadRequest {
  readonly path: string;
  readonly mode: number | null;
}

/** The connection to a worker ended. What ran on it may still be running. */
export class ConnectionLost extends UserError {
  override name = 'ConnectionLost';
}

/** A worker could not read or write a file. The message names it. */
export class WorkerFileError extends UserError {
  override name = 'WorkerFileError';
}

/**
 * A live connection to a worker, in whatever protocol. Once `closed` has aborted, promises reject
 * with `ConnectionLost` and the other methods do nothing.
 */
export interface Connection {
  readonly info: WorkerInfo;
  /**
   * Names the worker's memory of commands. A later connection with the same name can attach to what
   * this one started. Null if the worker keeps none.
   */
  readonly spoolId: string | null;
  /** Names the worker's process, if its protocol does. A process has one connection at a time. */
  readonly instance?: string;
  readonly closed: AbortSignal;

  /** Passes on all output after `request.offset`, in order, then resolves. */
  run(request: CommandRequest, onOutput: (output: Output) => void): Promise<Outcome>;
  /** Says that output is stored. A command that is too far ahead of this is held back. */
  acknowledge(id: string, offset: number): void;
  /** Kills a command. Its `run` still resolves. */
  interrupt(id: string, reason: string): void;
  /** Kills and forgets the command with this id, and all whose ids begin with it and a dot. */
  release(id: string): void;
  /** Does as `release` for every command but those under these ids. */
  releaseAllBut(ids: readonly string[]): void;

  /** Streams a file, as fast as it is read. Leaving the loop cancels. May throw `WorkerFileError`. */
  upload(request: UploadRequest): AsyncIterable<Uint8Array>;
  /** Writes a file. If `content` throws, so does this, and no file appears. */
  download(request: DownloadRequest, content: AsyncIterable<Uint8Array>): Promise<void>;

  /** Tells the worker's process to exit. */
  shutDown(): void;
  /** Whether the other end answers within a few seconds. If not, the connection is closed. */
  isAlive(): Promise<boolean>;
  close(reason: string): void;
}
