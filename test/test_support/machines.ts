import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratchFolder } from 'millwright/sdk/testing';
import { onTestFinished } from 'vitest';

/** A process that stands for a pod or a machine. Its folder is its working and temporary one. */
class Machine {
  output = '';
  /** Undefined while it runs. */
  status: number | undefined;
  readonly ended: Promise<number>;
  readonly #pid: number;

  constructor([program, ...args]: string[], cwd: string, env: Record<string, string>) {
    const PATH = `${cwd}:${dirname(process.execPath)}:${process.env.PATH}`;
    const child = spawn(program, args, { cwd, env: { PATH, TMPDIR: cwd, ...env } });
    this.#pid = child.pid;
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text) => {
        this.output += text;
      });
    }
    this.ended = once(child, 'close').then(([status]) => {
      this.status = status ?? 137;
      return this.status;
    });
  }

  /** Ends it with all that it started, as a power cut would. */
  async kill(): Promise<void> {
    for (const pid of this.status === undefined ? familyOf(this.#pid) : []) {
      try {
        process.kill(pid, 'SIGKILL');
      } catch {}
    }
    await this.ended;
  }
}

function familyOf(pid: number): number[] {
  try {
    process.kill(pid, 'SIGSTOP');
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g);
    return [pid, ...(children ?? []).map(Number).flatMap(familyOf)];
  } catch {
    return [pid];
  }
}

/** Returns what starts machines, which are killed when the test ends. */
export function machineRoom() {
  const root = scratchFolder();
  const machines: Machine[] = [];
  onTestFinished(async () => void (await Promise.all(machines.map((it) => it.kill()))));
  return (command: string[], env = {}, furnish = (_folder: string) => {}) => {
    const folder = join(root, String(machines.length));
    mkdirSync(folder);
    furnish(folder);
    machines.push(new Machine(command, folder, env));
    return machines.at(-1);
  };
}
