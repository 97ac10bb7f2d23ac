import { pathsOn } from '../workers/paths_on.ts';

/** Whether a path on a worker is this folder, or lies in it. Links are not followed. */
export function holds(folder: string, path: string, platform: string): boolean {
  const { relative, sep, isAbsolute } = pathsOn({ platform });
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}
