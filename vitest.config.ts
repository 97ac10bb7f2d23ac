import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import forPlugins from './sdk/testing/vitest_config.js';

export default defineConfig({
  ...forPlugins,
  test: {
    ...forPlugins.test,
    include: ['{kernel,sdk,plugins,test,examples,scripts}/**/*.test.ts'],
    setupFiles: ['test/test_support/seed_properties.ts'],
    // Test files share a process, so that the SDK and the core plugins are loaded once for each core.
    isolate: false,
    // Many of them wait for other processes for much of their time.
    maxWorkers: availableParallelism() + 1,
  },
});
