import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { type Clock, codeOf, messageOf, onAbort, systemClock, UserError } from '../plugin/mod.ts';
import { guardGroup } from './guard_group.ts';
import { inheritedEnvironment } from './inherited_environment.ts';
import { readPipe } from './read_pipe.ts';

/** Takes output as it comes. While a promise that it returns is pending, the program is held up. */
export type OutputListener = (bytes: Buffer) => void | Promise<void>;

/** How to run a program on the master. */
export interface ProgramOptions {
  /** Kills the program and all that it started. */
  readonly signal: AbortSignal;
  readonly cwd?: string;
  /** Added to the master's environment. `undefined` removes a variable. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Without it, the program reads end of file at once. */
  readonly stdin?: string | Uint8Array;
  /** Seconds after which it is killed. */
  readonly timeout?: number;
  /** Seconds between SIGTERM and SIGKILL. Without it, SIGKILL is sent at once. */
  readonly sigtermTime?: number;
  /** The clock for those two. By default the machine's own. */
  readonly clock?: Clock;
  /** Whether it is killed too if the master is, as by `kill -9`. That costs a second process. */
  readonly diesWithMaster?: boolean;
  /** The most bytes of output to collect, 64 MiB by default. A program that prints more is killed. */
  readonly maxOutput?: number;
  /** With a listener, that stream is neither collected nor limited. A throw kills the program. */
  readonly onStdout?: OutputListener;
  readonly onStderr?: OutputListener;
}

/** How a program ended by itself. */
export interface ProgramResult {
  /** Its exit status, or null if a signal ended it. */
  readonly status: number | null;
  readonly signal: NodeJS.Signals | null;
  readonly stdout: Buffer;
  readonly stderr: Buffer;
}

/**
 * Runs a program on the master, with no shell and in a process group of its own. It resolves with
 * any exit status. If the program cannot start, or has to be killed, it rejects once the group is
 * dead: with the signal's reason, or with a `UserError` that says why.
 *
 * @example
 * const { status, stdout } = await runProgram(['du', '-sk', '.'], { signal, timeout: 60 });
 */
export async function runProgram(
  command: readonly string[],
  options: ProgramOptions,
): Promise<ProgramResult> {
  const { signal, timeout, sigtermTime, clock = systemClock, maxOutput = 64 * 2 ** 20 } = options;
  signal.throwIfAborted();
  const [program = ''] = command;
  const child = await start(command, options);
  const exited = once(child, 'exit');
  const killing = new AbortController();
  const kill = (reason: unknown): void => killing.abort(reason);
  const cleanUps = [onAbort(signal, () => kill(signal.reason))];
  if (options.diesWithMaster && child.pid !== undefined) cleanUps.push(guardGroup(child.pid));
  onAbort(killing.signal, () => {
    signalGroup(child, sigtermTime === undefined ? 'SIGKILL' : 'SIGTERM');
    if (sigtermTime === undefined) return;
    cleanUps.push(clock.after(sigtermTime, () => signalGroup(child, 'SIGKILL')));
  });
  if (timeout !== undefined) {
    const message = `${program} did not finish within ${timeout} s, and was killed`;
    cleanUps.push(clock.after(timeout, () => kill(new UserError(message))));
  }

  const [stdout, stderr]: [Buffer[], Buffer[]] = [[], []];
  let size = 0;
  const collectInto = (chunks: Buffer[]) => (bytes: Buffer) => {
    size += bytes.length;
    if (size > maxOutput) {
      throw new UserError(`${program} printed more than ${maxOutput} bytes, and was killed`);
    }
    chunks.push(bytes);
  };
  // A program is free not to read its input.
  child.stdin.on('error', () => {}).end(options.stdin);
  await Promise.all([
    exited,
    readPipe(child.stdout, options.onStdout ?? collectInto(stdout), exited).catch(kill),
    readPipe(child.stderr, options.onStderr ?? collectInto(stderr), exited).catch(kill),
  ]);
  child.stdin.destroy();
  for (const cleanUp of cleanUps) cleanUp();
  if (killing.signal.aborted) {
    signalGroup(child, 'SIGKILL');
    throw killing.signal.reason;
  }
  return {
    status: child.exitCode,
    signal: child.signalCode,
    stdout: Buffer.concat(stdout),
    stderr: Buffer.concat(stderr),
  };
}

async function start(
  [program = '', ...args]: readonly string[],
  { cwd, env }: ProgramOptions,
): Promise<ChildProcessWithoutNullStreams> {
  try {
    const child = spawn(program, args, {
      cwd,
      env: { ...inheritedEnvironment(), ...env },
      detached: true,
    });
    await once(child, 'spawn');
    return child;
  } catch (error) {
    const lacksFolder = cwd !== undefined && !existsSync(cwd);
    const missing = lacksFolder ? `the folder ${cwd} does not exist` : 'there is no such program';
    const cause = codeOf(error) === 'ENOENT' ? missing : (codeOf(error) ?? messageOf(error));
    throw new UserError(`cannot run ${program}: ${cause}`);
  }
}

function signalGroup(child: ChildProcessWithoutNullStreams, name: NodeJS.Signals): void {
  try {
    if (child.pid !== undefined) process.kill(-child.pid, name);
  } catch {
    // The group has ended already, or this system has no groups.
    child.kill(name);
  }
}
