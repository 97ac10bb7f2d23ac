import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { BuildOptions } from 'esbuild';
import { cachedBundle, PROTOCOL_SOURCE } from 'millwright/sdk';

const ENTRY = fileURLToPath(new URL('./agent/main.ts', import.meta.url));
const PROTOCOL = fileURLToPath(PROTOCOL_SOURCE);

const require = createRequire(import.meta.url);

/** The path of the agent as one file. It is built only if the cache has none from these sources. */
export function bundleAgent(version: string): Promise<string> {
  const licence = readFileSync(
    join(dirname(require.resolve('ws/package.json')), 'LICENSE'),
    'utf8',
  );
  const options: BuildOptions = {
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
  };
  const esbuild = require.resolve('esbuild');
  return cachedBundle({ name: 'agent', extension: 'cjs', entry: ENTRY, esbuild, options });
}
