import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

test('each plugin declares what it needs to be packed alone', () => {
  for (const name of readdirSync('plugins')) {
    const file = `plugins/${name}/package.json`;
    expect.soft(JSON.parse(readFileSync(file, 'utf8')), file).toMatchObject({
      name: `@millwright/${name}`,
      files: ['*', '!**/*.test.ts', '!**/test_support'],
      // The master supplies `millwright/sdk`, and `millwright.sdk` says which versions will do.
      peerDependencies: { millwright: '*' },
      peerDependenciesMeta: { millwright: { optional: true } },
    });
  }
});
