import { rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { outputOf } from 'millwright/sdk';

/** A git hook that runs `kernel build` has these set, and they would aim every command at the tree. */
export const REPOSITORY_VARIABLES = [
  'GIT_DIR',
  'GIT_WORK_TREE',
  'GIT_INDEX_FILE',
  'GIT_COMMON_DIR',
  'GIT_OBJECT_DIRECTORY',
];

async function git(cwd: string, signal: AbortSignal, ...args: string[]): Promise<string> {
  return String(await outputOf(['git', ...args], { cwd, signal }));
}

/** The tracked files of a repository, and the untracked ones that it does not ignore. */
export async function filesOfRepository(tree: string, signal: AbortSignal): Promise<string[]> {
  const listed = await git(
    tree,
    signal,
    'ls-files',
    '-z',
    '--cached',
    '--others',
    '--exclude-standard',
  );
  return [...new Set(listed.split('\0').filter(Boolean))];
}

/**
 * Gives a copy a repository of its own, which reads the objects of the tree's, so that commands such
 * as `git describe` work in it. Returns the revision, if the tree has a commit.
 */
export async function borrowHistory(
  tree: string,
  copy: string,
  signal: AbortSignal,
): Promise<string | undefined> {
  const [own, clone] = [join(copy, '.git'), join(copy, '.git-clone')];
  for (const path of [own, clone]) await rm(path, { recursive: true, force: true });
  await git(
    copy,
    signal,
    'clone',
    '--shared',
    '--no-checkout',
    '--origin=origin',
    '--',
    tree,
    clone,
  );
  await rename(join(clone, '.git'), own);
  await rm(clone, { recursive: true });
  // A step that pushes must not reach the tree's repository.
  await git(copy, signal, 'config', 'remote.origin.pushurl', 'a-local-build-pushes-nothing');
  await git(copy, signal, 'reset', '--quiet');
  return (await git(copy, signal, 'rev-parse', '--revs-only', 'HEAD')).trim() || undefined;
}
