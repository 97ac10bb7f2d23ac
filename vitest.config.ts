import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const root = fileURLToPath(new URL('.', import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^millwright\/(sdk(?:\/\w+)?)$/, replacement: `${root}$1/mod.ts` },
      { find: /^millwright\/([\w-]+)$/, replacement: `${root}plugins/$1/mod.ts` },
    ],
  },
  test: {
    include: ['{kernel,sdk,plugins,test,examples,scripts}/**/*.test.ts'],
    setupFiles: ['test/test_support/seed_properties.ts'],
    // Test files share a process, so that the SDK and the core plugins are loaded once for each core.
    isolate: false,
    maxWorkers: '100%',
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { requireAssertions: false, poll: { timeout: 30_000, interval: 20 } },
  },
});
