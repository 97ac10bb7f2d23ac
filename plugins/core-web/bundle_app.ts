import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { BuildOptions } from 'esbuild';
import { cachedBundle, type Page } from 'millwright/sdk';
import { Payload } from './payload.ts';

/** All that the browser loads. */
export interface App {
  readonly index: Payload;
  /** By their names, which hold the hash of their content. */
  readonly assets: ReadonlyMap<string, Payload>;
  /** Changes with any asset, so that an open page can tell that the master was upgraded. */
  readonly edition: string;
}

const require = createRequire(import.meta.url);
const PREACT = dirname(require.resolve('preact/package.json'));

const OPTIONS: BuildOptions = {
  format: 'esm',
  target: ['chrome123', 'firefox120', 'safari17.5'],
  minify: true,
  jsx: 'automatic',
  jsxImportSource: 'preact',
  tsconfigRaw: '{}',
  // A plugin's page, wherever it lies, may import preact with nothing installed beside it.
  nodePaths: [dirname(PREACT)],
};

const own = (path: string): URL => new URL(`./browser/${path}`, import.meta.url);

async function bundle(source: URL, extension: string, more?: BuildOptions): Promise<string> {
  const [entry, esbuild] = [fileURLToPath(source), require.resolve('esbuild')];
  const options = { ...OPTIONS, ...more };
  return readFile(await cachedBundle({ name: 'web', extension, entry, esbuild, options }), 'utf8');
}

export async function bundleApp(version: string): Promise<App> {
  const licence = await readFile(join(PREACT, 'LICENSE'), 'utf8');
  const js = `/* Millwright ${version}. MIT licence. This file includes preact:\n\n${licence}*/`;
  const [script, style, icon, page] = await Promise.all([
    bundle(own('main.tsx'), 'js', { footer: { js } }),
    bundle(own('styles/main.css'), 'css'),
    readFile(own('icon.svg'), 'utf8'),
    readFile(own('index.html'), 'utf8'),
  ]);
  const files = Object.entries({
    'main.js': new Payload('text/javascript', script),
    'main.css': new Payload('text/css', style),
    'icon.svg': new Payload('image/svg+xml', icon),
  });
  const edition = files.map(([, { hash }]) => hash.slice(0, 8)).join('');
  const html = page.replaceAll('EDITION', edition);
  return {
    index: new Payload('text/html', html),
    assets: new Map(files.map(([name, payload]) => [`${edition}-${name}`, payload])),
    edition,
  };
}

/** The script of a plugin's page, from its sources as they are now. */
export async function bundlePage({ script }: Page): Promise<Payload> {
  return new Payload('text/javascript', await bundle(script, 'js'));
}
