import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { deferred, systemClock } from 'millwright/sdk/protocol';
import { attempt } from './attempt.ts';
import type { CommandLine } from './command_line.ts';
import type { PipePool } from './pipe_pool.ts';
import { MARK_VARIABLE, markedGroups, signalGroup } from './process_table.ts';
import type { Warning } from './signals_for.ts';

/** After the exit, pipes that something else keeps open are read until they are quiet for so long. */
const QUIET_MS = 100;
const MOST_QUIET_CHECKS = 10;
/** More than any pipe holds, so all that the command itself printed is within it. */
const MOST_AFTER_EXIT = 2 * 1024 * 1024;

export interface Launch {
  readonly line: CommandLine;
  readonly workdir: string;
  readonly stdin: string | null;
  readonly usePty: boolean;
  readonly mark: string;
  readonly pipes: PipePool;
  onData(channel: 'stdout' | 'stderr', bytes: Buffer): void;
}

interface Exit {
  readonly exitCode: number;
  readonly signal: string | null;
}

/** A program in a process group of its own, with all that it starts. */
export class Child {
  /** Rejects if it could not be started. */
  readonly exited: Promise<Exit>;
  readonly #process: ChildProcess;
  readonly #launch: Launch;
  readonly #open = new Set<Readable>();
  readonly #drained = deferred<void>();
  #bytesLeft = Number.POSITIVE_INFINITY;
  #hasExited = false;
  #cancelKill: (() => void) | undefined;

  constructor(launch: Launch) {
    const { line, workdir, stdin, mark, pipes } = launch;
    const [out, err] = [pipes.take(), pipes.take()];
    this.#launch = launch;
    try {
      this.#process = spawn(line.program, line.args, {
        cwd: workdir,
        env: { ...line.env, [MARK_VARIABLE]: mark },
        stdio: [
          stdin === null ? 'ignore' : 'pipe',
          out?.writeEnd ?? 'pipe',
          err?.writeEnd ?? 'pipe',
        ],
        detached: process.platform !== 'win32',
        windowsHide: true,
        windowsVerbatimArguments: line.isVerbatim,
      });
    } finally {
      for (const pipe of [out, err]) {
        if (pipe !== undefined) closeSync(pipe.writeEnd);
        pipe?.readEnd.resume();
      }
    }
    this.exited = new Promise((resolve, reject) => {
      this.#process.on('error', reject).on('exit', (code, signal) => {
        this.#hasExited = true;
        resolve({ exitCode: code ?? -1, signal });
      });
    });
    // A program need not read its input.
    this.#process.stdin?.on('error', () => {}).end(stdin);
    this.#read('stdout', out?.readEnd ?? this.#process.stdout);
    this.#read('stderr', err?.readEnd ?? this.#process.stderr);
  }

  get pid(): number | undefined {
    return this.#process.pid;
  }

  /** Stops or resumes reading, which makes the program wait when its pipes are full. */
  hold(isHeld: boolean): void {
    for (const stream of this.#open) {
      if (isHeld && !this.#hasExited) stream.pause();
      else stream.resume();
    }
  }

  /**
   * Sends each signal in turn to what is left, and then SIGKILL. Calls back before each, with the
   * seconds that the one before it has had.
   */
  stop(
    [warning, ...later]: readonly Warning[],
    onSignal: (signal: NodeJS.Signals, waited: number | undefined) => void,
    waited?: number,
  ): void {
    onSignal(warning?.signal ?? 'SIGKILL', waited);
    if (warning === undefined) {
      this.kill();
      return;
    }
    const { signal, seconds } = warning;
    const marked = markedGroups(this.#launch.mark);
    // `script` would hang up on the program at once, and leave it no time to clean up.
    const inner = this.#launch.usePty ? marked.filter((group) => group !== this.pid) : [];
    for (const group of inner.length > 0 ? inner : this.#groups(marked)) signalGroup(group, signal);
    this.#cancelKill = systemClock.after(seconds, () => this.stop(later, onSignal, seconds));
  }

  kill(): void {
    this.#cancelKill?.();
    this.#cancelKill = undefined;
    // The program's own group goes first, so that it starts nothing while the rest is looked for.
    for (const group of this.#groups([])) signalGroup(group, 'SIGKILL');
    for (const group of markedGroups(this.#launch.mark)) signalGroup(group, 'SIGKILL');
  }

  /** After the exit: sees a termination through, and reads what the pipes still hold. */
  async drain(): Promise<void> {
    this.hold(false);
    this.#bytesLeft = MOST_AFTER_EXIT;
    while (this.#cancelKill !== undefined && this.#hasSurvivors()) await delay(QUIET_MS);
    if (this.#cancelKill !== undefined) this.kill();
    if (this.#open.size > 0) {
      let [checks, before] = [0, Number.NaN];
      const timer = setInterval(() => {
        // The first check never ends it: a busy agent may not have looked at the pipes yet.
        if (before === this.#bytesLeft || ++checks > MOST_QUIET_CHECKS) this.#drained.resolve();
        before = this.#bytesLeft;
      }, QUIET_MS);
      await this.#drained.promise;
      clearInterval(timer);
    }
    // What was left in the background may go on printing. That is read, and thrown away.
    this.#bytesLeft = 0;
  }

  #groups(marked: readonly number[]): Set<number> {
    return new Set(this.pid === undefined ? marked : [this.pid, ...marked]);
  }

  #hasSurvivors(): boolean {
    if (process.platform === 'linux') return markedGroups(this.#launch.mark).length > 0;
    return attempt(() => process.kill(-Number(this.pid), 0)) === true;
  }

  #read(channel: 'stdout' | 'stderr', stream: Readable | null): void {
    if (!stream) return;
    this.#open.add(stream);
    stream.on('data', (bytes: Buffer) => {
      if (this.#bytesLeft <= 0) return this.#drained.resolve();
      this.#bytesLeft -= bytes.length;
      this.#launch.onData(channel, bytes);
    });
    const onEnd = (): void => {
      this.#open.delete(stream);
      if (this.#open.size === 0) this.#drained.resolve();
    };
    stream.on('end', onEnd).on('error', onEnd);
  }
}
