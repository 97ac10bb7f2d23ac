// Node itself loads a configuration of vitest, so this one cannot be TypeScript.
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../../', import.meta.url));

/**
 * The settings with which vitest runs a plugin's tests. As in a master, every name of Millwright
 * leads to one copy of it.
 *
 * @type {import('vitest/config').ViteUserConfig}
 */
export default {
  resolve: {
    alias: [
      { find: /^@?millwright\/(sdk(?:\/\w+)?)$/, replacement: `${root}$1/mod.ts` },
      { find: /^millwright\/([\w-]+)$/, replacement: `${root}plugins/$1/mod.ts` },
    ],
  },
  test: {
    // Millwright and its plugins are installed as TypeScript.
    server: { deps: { inline: [/\.m?ts$/] } },
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 30_000, interval: 20 } },
  },
};
