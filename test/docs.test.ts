// The examples in the docs run, and their links lead somewhere. CONTRIBUTING.md has the rules.
import { existsSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { configErrors, writeFiles } from 'millwright/sdk/testing';
import { transform } from 'sucrase';
import { afterAll, describe, expect, test } from 'vitest';
import { anchorsOf, blocksOf, linksOf, projectFiles } from './test_support/markdown.ts';
import { Launched } from './test_support/processes.ts';

const pages = projectFiles('*.md');
const folder = mkdtempSync(join(tmpdir(), 'millwright-docs-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** The blocks of a page share a folder, so one that begins with `// NAME.ts` can be imported. */
const examples = pages.flatMap((page) =>
  blocksOf(page)
    .filter(({ language }) => language === 'ts')
    .map(({ code, line }) => {
      const name = /^\/\/ ([\w./-]+\.ts)$/m.exec(code.split('\n')[0])?.[1];
      const isTaken = name === undefined || existsSync(join(folder, page, name));
      const file = join(page, isTaken ? `line-${line}.ts` : name);
      writeFiles(folder, { [file]: code });
      return { place: `${page}:${line}`, file, isTest: /from 'vitest'/.test(code) };
    }),
);
writeFiles(folder, {
  'package.json': JSON.stringify({ type: 'module' }),
  'tsconfig.json': JSON.stringify({
    extends: resolve('tsconfig.json'),
    include: examples.filter(({ isTest }) => !isTest).map(({ file }) => file),
  }),
});
symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));

const isPlugin = (value) => ['services', 'components', 'commands'].every((key) => key in value);

for (const { place, file, isTest } of examples) {
  if (isTest) {
    describe(`the tests at ${place}`, async () => void (await import(join(folder, file))));
    continue;
  }
  test(`the example at ${place} loads, and passes checkconfig if it is a configuration`, async () => {
    const exports = await import(join(folder, file));
    expect(Object.keys(exports), 'an example exports what it shows').not.toEqual([]);
    if (exports.default === undefined || isPlugin(exports.default)) return;
    expect(await configErrors(exports.default)).toEqual([]);
  });
}

test('the examples have no type errors', { timeout: 180_000 }, async () => {
  expect(examples.length).toBeGreaterThan(50);
  const tsc = new Launched(resolve('node_modules/.bin/tsc'), [], { cwd: folder });
  expect([await tsc.ended, tsc.output]).toEqual([0, '']);
});

test("the examples in the SDK's comments parse", () => {
  const found = projectFiles('sdk/*.ts').flatMap((file) =>
    [...readFileSync(file, 'utf8').matchAll(/@example\n([\s\S]*?)\*\//g)].map(([, comment]) => ({
      file,
      code: comment.replace(/^ *\* ?/gm, ''),
    })),
  );
  expect(found.length).toBeGreaterThan(50);
  for (const { file, code } of found) {
    const parse = () => transform(code, { transforms: ['typescript'] });
    expect.soft(parse, `${file}:\n${code}`).not.toThrow();
  }
});

test('the examples for a browser parse', () => {
  const found = pages.flatMap(blocksOf).filter(({ language }) => language === 'tsx');
  expect(found).not.toEqual([]);
  for (const { code } of found) {
    expect(() => transform(code, { transforms: ['typescript', 'jsx'] }), code).not.toThrow();
  }
});

test('every link leads to a file, and to a heading in it', () => {
  const links = pages.flatMap((page) => linksOf(page).map((link) => ({ page, link })));
  const broken = links.filter(({ page, link }) => {
    const [path, anchor] = decodeURIComponent(link).split('#');
    const target = path === '' ? page : join(dirname(page), path);
    return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).has(anchor));
  });
  expect(links.length).toBeGreaterThan(100);
  expect(broken.map(({ page, link }) => `${page}: ${link}`)).toEqual([]);
});
