import { createRequire } from 'node:module';

/**
 * What to tell a user who lacks an optional library, or nothing if a module at `from` can import it.
 * The library is not loaded.
 *
 * @example
 * const advice = missingLibrary('pg', '8', import.meta.url);
 * if (advice !== undefined) report(['type'], advice);
 */
export function missingLibrary(name: string, version: string, from: string): string | undefined {
  try {
    createRequire(from).resolve(name);
    return undefined;
  } catch {
    return `needs a library that is not installed. Where Millwright is installed (with -g if it is global), run: npm install ${name}@${version}`;
  }
}
