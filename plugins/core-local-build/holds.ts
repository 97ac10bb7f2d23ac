import { join, sep } from 'node:path';

/** Whether a path is a folder, or lies in it. Both are absolute. */
export function holds(folder: string, path: string): boolean {
  return join(path, sep).startsWith(join(folder, sep));
}
