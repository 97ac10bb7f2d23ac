import { execFile } from 'node:child_process';
import { createHash, randomUUID } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import type { BuildOptions } from 'esbuild';
import { PROTOCOL_SOURCE } from 'millwright/sdk';
import { cacheFolder } from './cache_folder.ts';

const ENTRY = fileURLToPath(new URL('./agent/main.ts', import.meta.url));
const PROTOCOL = fileURLToPath(PROTOCOL_SOURCE);
const KEEP_OTHERS_MS = 30 * 24 * 3600 * 1000;

/** esbuild keeps a process alive for whoever has called it, so a short-lived Node does. */
const BUILD =
  'require(process.argv[1]).build(JSON.parse(process.argv[2])).catch(() => process.exit(1))';

const require = createRequire(import.meta.url);

/** The path of the agent as one file. It is built only if the cache has none from these sources. */
export async function bundleAgent(version: string): Promise<string> {
  const folder = cacheFolder();
  const path = join(folder, `agent-${fingerprint(version)}.cjs`);
  if (existsSync(path)) return path;
  const unfinished = join(folder, `${randomUUID()}.part`);
  const licence = readFileSync(
    join(dirname(require.resolve('ws/package.json')), 'LICENSE'),
    'utf8',
  );
  const options: BuildOptions = {
    entryPoints: [ENTRY],
    outfile: unfinished,
    absWorkingDir: dirname(ENTRY),
    bundle: true,
    platform: 'node',
    format: 'cjs',
    target: 'node20',
    minifySyntax: true,
    minifyWhitespace: true,
    lineLimit: 200,
    tsconfigRaw: '{}',
    alias: { 'millwright/sdk/protocol': PROTOCOL },
    external: ['bufferutil', 'utf-8-validate'],
    define: {
      MILLWRIGHT_VERSION: JSON.stringify(version),
      'process.env.WS_NO_BUFFER_UTIL': 'true',
      'process.env.WS_NO_UTF_8_VALIDATE': 'true',
    },
    banner: { js: `#!/usr/bin/env node\n// The agent of Millwright ${version}. MIT licence.` },
    footer: { js: `/* This file includes ws:\n\n${licence}*/` },
    logLevel: 'error',
  };
  const args = ['-e', BUILD, require.resolve('esbuild'), JSON.stringify(options)];
  await promisify(execFile)(process.execPath, args);
  renameSync(unfinished, path);
  removeOld(folder);
  return path;
}

function fingerprint(version: string): string {
  const hash = createHash('sha256').update(version);
  const sources = new Set([ENTRY, PROTOCOL]);
  for (const source of sources) {
    const text = readFileSync(source, 'utf8');
    hash.update(text);
    for (const [, path = ''] of text.matchAll(/^(?!\w+ type ).* from '(\.[^']+)';/gm)) {
      sources.add(join(dirname(source), path));
    }
  }
  const tools = ['ws', 'esbuild'].map((name) => require.resolve(`${name}/package.json`));
  for (const file of [...tools, fileURLToPath(import.meta.url)]) hash.update(readFileSync(file));
  return hash.digest('hex').slice(0, 24);
}

function removeOld(folder: string): void {
  for (const path of readdirSync(folder).map((name) => join(folder, name))) {
    const writtenAt = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Date.now() - writtenAt > KEEP_OTHERS_MS) rmSync(path, { force: true, recursive: true });
  }
}
