import { spawn } from 'node:child_process';
import { once } from 'node:events';

/** Starts a server, and resolves when it has printed that it is ready. */
export async function startServerProcess(program, args, ready, options = {}) {
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
  const child = spawn(program, args, { env, stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const ended = once(child, 'close');
  let output = '';
  await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (data) => {
        output += data;
        if (ready.test(output)) resolve();
      });
    }
    ended.then(() => reject(new Error(`${program} ended:\n${output}`)), reject);
  });
  return async function stop() {
    child.kill('SIGKILL');
    await ended;
  };
}
