import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

/** Whether a process is gone. One that nobody has reaped, as happens in containers, counts as gone. */
export function hasEnded(pid: number): boolean {
  if (!existsSync('/proc/self')) {
    return /^\s*(Z|$)/.test(String(spawnSync('ps', ['-o', 'stat=', '-p', String(pid)]).stdout));
  }
  try {
    return /\) Z [^)]*$/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return true;
  }
}
