import { spawn } from 'node:child_process';

/**
 * Has a process group killed if this process dies, however it does, before the returned function is
 * called. A shell waits on a pipe, which the system closes when its writer is gone.
 */
export function guardGroup(group: number): () => void {
  const guard = spawn('/bin/sh', ['-c', `read -r _ || kill -s KILL -- -${group}`], {
    cwd: '/',
    env: {},
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
  });
  // A system with no shell has no groups either.
  guard.on('error', () => {});
  guard.stdin?.on('error', () => {});
  return () => void guard.stdin?.end('\n');
}
