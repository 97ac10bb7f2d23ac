import { posix, win32 } from 'node:path';

/** Whether a path on a worker is this folder, or lies in it. Links are not followed. */
export function holds(folder: string, path: string, platform: string): boolean {
  const { relative, sep, isAbsolute } = platform === 'win32' ? win32 : posix;
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}
