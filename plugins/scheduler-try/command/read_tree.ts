import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { UserError } from 'millwright/sdk';
import { readGitTree } from './read_git_tree.ts';
import { readHgTree } from './read_hg_tree.ts';
import { readSvnTree } from './read_svn_tree.ts';
import type { TreeChanges, TreeWishes } from './working_tree.ts';

const READERS = { git: readGitTree, hg: readHgTree, svn: readSvnTree };

/** Reads the nearest working tree that holds a folder. */
export async function readTree(
  start: string,
  wishes: TreeWishes & { readonly vc?: string | undefined },
): Promise<TreeChanges> {
  if (!existsSync(start)) throw new UserError(`--topdir: ${start} does not exist`);
  const readers = Object.entries(READERS).filter(([name]) => name === (wishes.vc ?? name));
  for (let folder = resolve(start); ; folder = dirname(folder)) {
    const [, read] = readers.find(([name]) => existsSync(join(folder, `.${name}`))) ?? [];
    if (read !== undefined) return read(folder, wishes);
    if (folder !== dirname(folder)) continue;
    const tools = readers.map(([name]) => name).join(', ');
    throw new UserError(`${resolve(start)} is in no working tree (${tools}). Or give --diff FILE.`);
  }
}
