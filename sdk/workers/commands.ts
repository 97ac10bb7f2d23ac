import type { Json } from '../model/mod.ts';

/**
 * Environment variables to set. `${NAME}` stands for the worker's own variable, or for nothing.
 * A list is joined with the worker's path separator, and null unsets. The worker's own `PYTHONPATH`
 * is kept after a given one.
 */
export type Environment = Readonly<Record<string, string | readonly string[] | null>>;

/** The signals that can stop a command, named without `SIG`. */
export const INTERRUPT_SIGNALS = [
  'KILL',
  'TERM',
  'INT',
  'HUP',
  'QUIT',
  'ABRT',
  'ALRM',
  'USR1',
  'USR2',
] as const;

/** A signal that can stop a command. */
export type InterruptSignal = (typeof INTERRUPT_SIGNALS)[number];

/** Runs a program. Times are seconds, and paths are absolute but for `logFiles`. */
export interface ShellPrimitive {
  readonly kind: 'shell';
  /** A program with its arguments, or a line for the worker's shell. */
  readonly command: string | readonly string[];
  /** It is made if it does not exist. */
  readonly workdir: string;
  readonly env: Environment;
  /** Standard input, which ends after it. */
  readonly stdin: string | null;
  /** The longest silence. */
  readonly timeout: number | null;
  readonly maxTime: number | null;
  /** How long SIGTERM gets before `interruptSignal`. With null, that is sent at once. */
  readonly sigtermTime: number | null;
  /** `KILL` by default. SIGKILL follows any other after 5 s. */
  readonly interruptSignal?: InterruptSignal | undefined;
  readonly usePty: boolean;
  readonly logEnviron: boolean;
  readonly wantStdout: boolean;
  readonly wantStderr: boolean;
  /** Files to watch, by the name of their log, relative to `workdir`. */
  readonly logFiles: Readonly<
    Record<string, { readonly filename: string; readonly follow: boolean }>
  >;
  /** A label that `TextDecoder` knows, or the 256 characters of a one-byte encoding. */
  readonly encoding: string | { readonly table: string };
  /** Texts that must reach neither output nor spool, each with what is shown in its place. */
  readonly hide: readonly (readonly [secret: string, shown: string])[];
}

/** Acts on files. Paths are absolute. */
export type FilePrimitive =
  /** Makes a folder and its parents. */
  | { readonly kind: 'mkdir'; readonly path: string }
  /** Removes a file or a whole folder, read-only parts too. That none exists is no failure. */
  | { readonly kind: 'rmdir'; readonly path: string }
  /** Copies a folder's content into another, with modes, times and links as they are. */
  | { readonly kind: 'cpdir'; readonly from: string; readonly to: string }
  /** Answers a `FileStatus`, or null if nothing is there. */
  | { readonly kind: 'stat'; readonly path: string }
  /** Answers the sorted absolute paths that match `*`, `?`, `[…]` and `**`. */
  | { readonly kind: 'glob'; readonly pattern: string }
  /** Answers the sorted names in a folder. */
  | { readonly kind: 'listdir'; readonly path: string };

/** One of the few things that a worker knows how to do. */
export type Primitive = ShellPrimitive | FilePrimitive;

/** What `stat` answers. Links are followed. */
export type FileStatus = {
  readonly type: 'file' | 'directory' | 'other';
  readonly size: number;
  readonly mode: number;
  readonly modifiedAt: number;
};

/** Where output comes from: a stream of the command, the worker's remarks, or a watched file. */
export type Channel = 'stdout' | 'stderr' | 'header' | `file:${string}`;

/** A piece of a command's output. */
export interface Output {
  readonly channel: Channel;
  /**
   * Decoded, with its line ends as they were. It stops at the end of a line (`\n` or `\r`, never
   * between `\r\n`), unless the line is longer than `LONGEST_OUTPUT` or the command has ended.
   */
  readonly text: string;
  /** The position after this piece. It grows; its unit is the worker's affair. */
  readonly offset: number;
}

/** The most characters in one `Output`. A longer line is folded. */
export const LONGEST_OUTPUT = 128 * 1024;

/** How a primitive ended. */
export type Outcome =
  /** A program ended. One that could not be started exits with 127, and a header says why. */
  | {
      readonly kind: 'exited';
      /** -1 if a signal ended it. */
      readonly exitCode: number;
      readonly signal: string | null;
      readonly killedFor: 'timeout' | 'maxTime' | 'interrupt' | null;
    }
  /** A file primitive succeeded. */
  | { readonly kind: 'done'; readonly value: Json }
  /** A file primitive failed. The message names the path. */
  | { readonly kind: 'failed'; readonly message: string }
  /** The worker cannot say: it was restarted meanwhile, or knows another command by this id. */
  | { readonly kind: 'lost'; readonly message: string };
