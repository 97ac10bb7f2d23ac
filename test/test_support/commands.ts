import { spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import {
  type Connection,
  deferred,
  type Outcome,
  type Output,
  type Primitive,
  type ShellPrimitive,
} from 'millwright/sdk';

/** A shell primitive with no limits, to run in the `build` folder of a worker. */
export function shell(
  connection: Connection,
  command: ShellPrimitive['command'],
  options: Partial<ShellPrimitive> = {},
): ShellPrimitive {
  return {
    kind: 'shell',
    command,
    workdir: `${connection.info.basedir}/build`,
    env: {},
    stdin: null,
    timeout: null,
    maxTime: null,
    sigtermTime: null,
    usePty: false,
    logEnviron: false,
    wantStdout: true,
    wantStderr: true,
    logFiles: {},
    encoding: 'utf-8',
    hide: [],
    ...options,
  };
}

interface RunOptions {
  readonly id?: string;
  readonly digest?: string;
  readonly offset?: number;
  readonly acknowledges?: boolean;
}

/** A primitive on its way through a connection, with the part of the runner played by the test. */
export class Running {
  readonly id: string;
  readonly outputs: Output[] = [];
  readonly outcome: Promise<Outcome>;
  #changed = deferred<void>();

  constructor(connection: Connection, primitive: Primitive, options: RunOptions = {}) {
    const { id = randomUUID(), digest = 'digest', offset = 0, acknowledges = true } = options;
    this.id = id;
    this.outcome = connection.run({ id, digest, offset, primitive }, (output) => {
      this.outputs.push(output);
      if (acknowledges) connection.acknowledge(id, output.offset);
      this.#changed.resolve();
      this.#changed = deferred();
    });
    this.outcome.catch(() => {});
  }

  get offset(): number {
    return this.outputs.at(-1)?.offset ?? 0;
  }

  text(channel = 'stdout'): string {
    return this.outputs.flatMap((it) => (it.channel === channel ? it.text : [])).join('');
  }

  /** Waits until a channel's text matches. */
  async prints(pattern: RegExp, channel = 'stdout'): Promise<RegExpExecArray> {
    for (;;) {
      const match = pattern.exec(this.text(channel));
      if (match !== null) return match;
      await this.#changed.promise;
    }
  }

  async result() {
    const outcome = await this.outcome;
    const [stdout, stderr, header] = [this.text(), this.text('stderr'), this.text('header')];
    return { ...outcome, stdout, stderr, header };
  }
}

/** A line of shell that waits until the test makes a file in the command's folder. */
export const untilFile = (name: string): string => `until [ -e ${name} ]; do sleep 0.02; done`;

/** Whether a process exists, and is more than an exit status that nobody has collected. */
export function isRunning(pid: number | string): boolean {
  const { stdout, error } = spawnSync('ps', ['-o', 'stat=', '-p', `${pid}`], { encoding: 'utf8' });
  if (error !== undefined) throw error;
  return /^\s*[^Z\s]/.test(stdout);
}
