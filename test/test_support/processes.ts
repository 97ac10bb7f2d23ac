import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { deferred } from 'millwright/sdk';
import { onTestFinished } from 'vitest';

export const KERNEL = fileURLToPath(new URL('../../kernel/bin.js', import.meta.url));

interface LaunchOptions {
  readonly cwd?: string;
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly stdin?: string;
}

/** A process of the test's own. It is ended, if it still runs, when the test does. */
export class Launched {
  readonly child: ChildProcess;
  /** Resolves with the exit status, or null after a signal. */
  readonly ended: Promise<number | null>;
  stdout = '';
  stderr = '';
  /** Both streams, as they came. */
  output = '';
  #hasEnded = false;
  #changed = deferred<void>();

  constructor(program: string, args: readonly string[], { cwd, env, stdin }: LaunchOptions = {}) {
    this.child = spawn(program, args, { cwd, env: { ...process.env, ...env } });
    this.child.stdin?.on('error', () => {}).end(stdin);
    for (const stream of ['stdout', 'stderr'] as const) {
      this.child[stream]?.setEncoding('utf8').on('data', (text: string) => {
        this[stream] += text;
        this.output += text;
        this.#wake();
      });
    }
    this.ended = once(this.child, 'close').then(([status]) => {
      this.#hasEnded = true;
      this.#wake();
      return status;
    });
    onTestFinished(async ({ task }) => {
      if (task.result?.state === 'fail')
        console.error(`${args.join(' ')}\n${this.output.slice(-4000)}`);
      const insist = setTimeout(() => this.child.kill('SIGKILL'), 20_000);
      await this.kill('SIGTERM').finally(() => clearTimeout(insist));
    });
  }

  /** Waits until the output after position `from` matches. */
  async prints(pattern: RegExp, from = 0): Promise<RegExpExecArray> {
    for (;;) {
      const match = pattern.exec(this.output.slice(from));
      if (match !== null) return match;
      if (this.#hasEnded) throw new Error(`it ended without printing ${pattern}:\n${this.output}`);
      await this.#changed.promise;
    }
  }

  kill(signal: NodeJS.Signals): Promise<number | null> {
    this.child.kill(signal);
    return this.ended;
  }

  #wake(): void {
    this.#changed.resolve();
    this.#changed = deferred();
  }
}

export function launchKernel(args: readonly string[], options?: LaunchOptions): Launched {
  return new Launched(process.execPath, [KERNEL, ...args], options);
}

/** Runs a command of `kernel` to its end. */
export async function kernel(args: readonly string[], options?: LaunchOptions) {
  const launched = launchKernel(args, options);
  const status = await launched.ended;
  return { status, stdout: launched.stdout, stderr: launched.stderr, output: launched.output };
}

/** Runs a master in a process of its own, and waits until it is ready. */
export async function launchMaster(basedir: string, options?: LaunchOptions): Promise<Launched> {
  const master = launchKernel(['run', basedir], options);
  await master.prints(/is ready/);
  return master;
}

/** Runs an agent in a process of its own. It does not wait for the connection. */
export function launchAgent(
  url: string | readonly string[],
  name: string,
  password: string,
  basedir: string,
): Launched {
  const masters = [url].flat().flatMap((it) => ['--master', it]);
  const args = ['worker', ...masters, '--name', name, '--basedir', basedir];
  return launchKernel(args, { env: { MILLWRIGHT_WORKER_PASSWORD: password } });
}
