import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

function versionIn(manifest: string): string {
  return JSON.parse(readFileSync(new URL(manifest, import.meta.url), 'utf8')).version;
}

export const VERSION = versionIn('../package.json');
export const SDK_VERSION = versionIn('../sdk/package.json');
export const BUNDLED_PLUGINS = fileURLToPath(new URL('../plugins', import.meta.url));
