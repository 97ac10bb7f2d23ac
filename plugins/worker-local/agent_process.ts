import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { inheritedEnvironment, type Logger, onAbort } from 'millwright/sdk';
import { PASSWORD_VARIABLE } from 'millwright/sdk/protocol';

/** How long an agent gets to kill its commands and exit. */
const EXIT_DEADLINE_MS = 5000;

interface AgentLaunch {
  readonly program: string;
  readonly master: string;
  readonly name: string;
  readonly password: string;
  readonly basedir: string;
  readonly log: Logger;
}

/** One life of an agent in a child process. It lasts only as long as its standard input is open. */
export class AgentProcess {
  /** Resolves with why it died, or with nothing if it exited because it was asked to. */
  readonly ended: Promise<string | undefined>;
  readonly #child: ChildProcessWithoutNullStreams;

  constructor({ program, master, name, password, basedir, log }: AgentLaunch, signal: AbortSignal) {
    const flags = [`--master=${master}`, `--name=${name}`, `--basedir=${basedir}`, '--supervised'];
    const child = spawn(process.execPath, [program, ...flags], {
      env: { ...inheritedEnvironment(), [PASSWORD_VARIABLE]: password },
      // A signal to the master's process group must leave the agent alive to clean up.
      detached: true,
      windowsHide: true,
    });
    this.#child = child;
    let complaint = '';
    child.stdin.on('error', () => {});
    createInterface(child.stdout).on('line', (line) => log.debug(line));
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      complaint = (complaint + text).slice(-2000);
    });
    let insist: NodeJS.Timeout | undefined;
    const unsubscribe = onAbort(signal, () => {
      child.stdin.end();
      insist = setTimeout(() => child.kill('SIGKILL'), EXIT_DEADLINE_MS);
    });
    this.ended = new Promise<string | undefined>((resolve) => {
      child.on('error', (error) => resolve(error.message));
      child.on('close', (status, killer) => {
        const how = killer === null ? `exit status ${status}` : killer;
        resolve(status === 0 ? undefined : complaint.trim() || how);
      });
    }).finally(() => {
      unsubscribe();
      clearTimeout(insist);
    });
  }

  /** Tells the agent where the master listens now. */
  redirect(master: string): void {
    if (this.#child.stdin.writable) this.#child.stdin.write(`${master}\n`);
  }
}
