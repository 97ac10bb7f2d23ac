import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { scratchFolder, writeFiles } from 'millwright/sdk/testing';

export function git(cwd: string, ...args: string[]): string {
  const identity = ['-c', 'user.name=Developer', '-c', 'user.email=dev@example.org'];
  return execFileSync('git', [...identity, ...args], { cwd, stdio: 'pipe' })
    .toString()
    .trim();
}

/** A repository with one commit on `main`, and a clone of it. */
export function makeClone() {
  const folder = scratchFolder();
  const [origin, clone] = [join(folder, 'origin'), join(folder, 'my clone')];
  writeFiles(origin, { 'src/main.c': 'one\n', 'old.txt': 'old\n', '.gitignore': '*.o\n' });
  git(origin, 'init', '--initial-branch=main');
  git(origin, 'add', '.');
  git(origin, 'commit', '-m', 'First');
  git(folder, 'clone', origin, clone);
  return { origin, clone, base: git(origin, 'rev-parse', 'HEAD') };
}
