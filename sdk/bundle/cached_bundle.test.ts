import { readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder, writeFiles } from '../testing/mod.ts';
import { cachedBundle } from './cached_bundle.ts';

const esbuild = createRequire(import.meta.url).resolve('esbuild');

test('builds once for the same sources, again after an edit to any, and places a mistake', async () => {
  const folder = scratchFolder({ 'main.ts': 'import "./part.ts"', 'part.ts': 'alert("one")' });
  vi.stubEnv('XDG_CACHE_HOME', join(folder, 'cache'));
  onTestFinished(() => void vi.unstubAllEnvs());
  const entry = join(folder, 'main.ts');
  const bundle = () => cachedBundle({ name: 'test', extension: 'js', entry, esbuild, options: {} });

  const first = await bundle();
  const { ino } = statSync(first);
  expect(readFileSync(first, 'utf8')).toContain('one');
  expect(statSync(await bundle()).ino).toBe(ino);

  writeFiles(folder, { 'part.ts': 'alert("two")' });
  expect(readFileSync(await bundle(), 'utf8')).toContain('two');

  writeFiles(folder, { 'part.ts': '\nalert(' });
  await expect(bundle()).rejects.toThrow(/cannot bundle .*main\.ts: .*part\.ts:2/s);
});
