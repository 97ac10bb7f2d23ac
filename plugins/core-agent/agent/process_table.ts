import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { attempt } from './attempt.ts';

const IS_LINUX = process.platform === 'linux';

/** Every command gets this variable. It finds the processes that have left their group. */
export const MARK_VARIABLE = 'MILLWRIGHT_COMMAND';

/** Names this run of the machine, where the system has a name for it. */
export function bootId(): string | undefined {
  if (IS_LINUX) return readProc('sys/kernel/random/boot_id')?.trim();
  return process.platform === 'darwin' ? ask('sysctl', ['-n', 'kern.bootsessionuuid']) : undefined;
}

/**
 * When a process started, which tells it from a later one with the same id. Nothing if it has
 * ended, and an empty text if it runs but the system does not say since when.
 */
export function startOf(pid: number): string | undefined {
  if (IS_LINUX) {
    const fields = statFields(pid);
    return fields?.[0] === 'Z' ? undefined : fields?.[19];
  }
  if (!attempt(() => process.kill(pid, 0))) return undefined;
  return process.platform === 'win32' ? '' : (ask('ps', ['-o', 'lstart=', '-p', `${pid}`]) ?? '');
}

/** The process groups of all processes whose mark begins with this text. Only Linux tells. */
export function markedGroups(mark: string): number[] {
  if (!IS_LINUX) return [];
  const groupOf = (pid: number | string): number => Number(statFields(pid)?.[2] ?? 0);
  const groups = (attempt(() => readdirSync('/proc')) ?? [])
    .filter((name) => /^\d+$/.test(name))
    .filter((pid) => readProc(`${pid}/environ`)?.includes(`${MARK_VARIABLE}=${mark}`))
    .map(groupOf);
  // An agent that a build has started bears a mark itself.
  const own = groupOf(process.pid);
  return [...new Set(groups)].filter((group) => group > 1 && group !== own);
}

/** Signals a process group, or on Windows a process and its descendants. */
export function signalGroup(leader: number, signal: NodeJS.Signals): void {
  if (process.platform !== 'win32') attempt(() => process.kill(-leader, signal));
  else ask('taskkill', ['/pid', `${leader}`, '/t', ...(signal === 'SIGKILL' ? ['/f'] : [])]);
}

function readProc(path: string): string | undefined {
  return attempt(() => readFileSync(`/proc/${path}`, 'latin1'));
}

/** The fields of `/proc/PID/stat` from the third on. The second may hold spaces and brackets. */
function statFields(pid: number | string): string[] | undefined {
  const line = readProc(`${pid}/stat`);
  return line?.slice(line.lastIndexOf(')') + 2).split(' ');
}

function ask(program: string, args: string[]): string | undefined {
  const { status, stdout } = spawnSync(program, args, { encoding: 'utf8', windowsHide: true });
  return status === 0 ? stdout.trim() : undefined;
}
