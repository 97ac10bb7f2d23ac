import { execFile } from 'node:child_process';
import { createHash, randomUUID } from 'node:crypto';
import {
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { UserError } from '../plugin/mod.ts';
import { cacheFolder } from './cache_folder.ts';

const KEEP_OTHERS_MS = 30 * 24 * 3600 * 1000;

/** esbuild keeps a process alive for whoever has called it, so a short-lived Node does. */
const BUILD = `require(process.argv[1]).build(JSON.parse(process.argv[2])).then(
  ({ metafile }) => console.log(JSON.stringify(Object.keys(metafile.inputs))),
  (error) => { console.error(error.message); process.exitCode = 1; },
)`;

/** What to bundle into one file. */
export interface BundleOrder {
  /** Names its folder in the user's cache. */
  readonly name: string;
  readonly extension: string;
  /** The absolute path of the first source. */
  readonly entry: string;
  /** The path of the caller's own copy of esbuild. */
  readonly esbuild: string;
  /** esbuild's options, as plain data, without those that name the input and the output. */
  readonly options: object;
}

/**
 * The path of a bundle, which is built only if the cache has none from the same sources and options.
 * A mistake in a source is a `UserError` that gives its place.
 *
 * @example
 * const esbuild = createRequire(import.meta.url).resolve('esbuild');
 * await cachedBundle({ name: 'tool', extension: 'js', entry, esbuild, options: { minify: true } });
 */
export async function cachedBundle(order: BundleOrder): Promise<string> {
  const folder = cacheFolder(order.name);
  const key = createHash('sha256').update(JSON.stringify(order)).digest('hex').slice(0, 24);
  const sourceList = join(folder, `${key}.json`);
  function pathFor(sources: readonly string[]): string {
    const hash = createHash('sha256')
      .update(key)
      .update(String(statSync(order.esbuild).mtimeMs));
    for (const source of sources.filter(existsSync)) hash.update(readFileSync(source));
    return join(folder, `${order.name}-${hash.digest('hex').slice(0, 24)}.${order.extension}`);
  }

  // A source can only join the bundle by an edit to one that was in it the last time.
  const cached = pathFor(readSourceList(sourceList));
  if (existsSync(cached)) return cached;

  const unfinished = join(folder, `${randomUUID()}.part`);
  const sources = await build(order, unfinished);
  const path = pathFor(sources);
  renameSync(unfinished, path);
  writeFileSync(unfinished, JSON.stringify(sources));
  renameSync(unfinished, sourceList);
  removeOld(folder);
  return path;
}

function readSourceList(path: string): string[] {
  try {
    return JSON.parse(readFileSync(path, 'utf8'));
  } catch {
    return [];
  }
}

/** Resolves with the paths of the sources. */
function build({ entry, esbuild, options }: BundleOrder, outfile: string): Promise<string[]> {
  const absWorkingDir = dirname(entry);
  const fixed = { entryPoints: [entry], outfile, absWorkingDir, bundle: true, metafile: true };
  const args = ['-e', BUILD, esbuild, JSON.stringify({ ...options, ...fixed, logLevel: 'silent' })];
  return new Promise((succeed, fail) => {
    execFile(process.execPath, args, (error, stdout, stderr) => {
      if (error) fail(new UserError(`cannot bundle ${entry}: ${stderr.trim() || error.code}`));
      else succeed(JSON.parse(stdout).map((source: string) => resolve(absWorkingDir, source)));
    });
  });
}

function removeOld(folder: string): void {
  for (const path of readdirSync(folder).map((name) => join(folder, name))) {
    const writtenAt = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Date.now() - writtenAt > KEEP_OTHERS_MS) rmSync(path, { force: true, recursive: true });
  }
}
