import { execFileSync } from 'node:child_process';
import { apiOf } from './api_client.ts';

/** The API of a master that runs in another process. */
export function apiAt(port: number, token = '') {
  const url = `http://127.0.0.1:${port}/`;
  return { url, ...apiOf({ fetch: (path, init) => fetch(new URL(path, url), init) }, token) };
}

/** Runs git commands in a folder, and returns what the last one printed. */
export function git(cwd: string, ...commands: string[][]): string {
  const settings = ['-c', 'user.name=Developer', '-c', 'user.email=developer@example.org'];
  const env = { ...process.env, GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1' };
  const outputs = commands.map((args) =>
    execFileSync('git', [...settings, ...args], { cwd, env, encoding: 'utf8', stdio: 'pipe' }),
  );
  return outputs.at(-1)?.trim() ?? '';
}
