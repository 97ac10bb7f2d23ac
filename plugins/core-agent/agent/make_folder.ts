import { mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf } from 'millwright/sdk/protocol';

/**
 * Makes a folder and those above it, and returns whether it is new. Node's `recursive` never returns
 * where a folder exists but refuses children with ENOENT, as under /proc or in a deleted folder.
 */
export function makeFolder(path: string): boolean {
  try {
    return makeOne(path);
  } catch (error) {
    if (codeOf(error) !== 'ENOENT' || dirname(path) === path) throw error;
    makeFolder(dirname(path));
    return makeOne(path);
  }
}

function makeOne(path: string): boolean {
  try {
    mkdirSync(path);
    return true;
  } catch (error) {
    // Not always EEXIST: the root of a drive gives EPERM.
    if (codeOf(error) !== 'ENOTDIR' && statSync(path, { throwIfNoEntry: false })?.isDirectory())
      return false;
    throw error;
  }
}
