// Writes docs/reference/. With --check it writes nothing, and fails if that folder is stale.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import type { Plugin } from 'millwright/sdk';
import { referencePages } from './reference_pages.ts';

const FOLDER = 'docs/reference';

const { check } = parseArgs({ options: { check: { type: 'boolean' } } }).values;
const plugins = new Map<string, Plugin>();
for (const name of readdirSync('plugins').sort()) {
  plugins.set(name, (await import(`millwright/${name}`)).default);
}
const pages = referencePages(plugins);

const present = existsSync(FOLDER) ? readdirSync(FOLDER) : [];
const stale = [...new Set([...present, ...pages.keys()])].filter(
  (name) => !present.includes(name) || readFileSync(join(FOLDER, name), 'utf8') !== pages.get(name),
);
for (const name of stale) {
  const [file, text] = [join(FOLDER, name), pages.get(name)];
  if (check) {
    console.error(`${file} is stale: run "npm run reference"`);
    process.exitCode = 1;
  } else if (text === undefined) {
    rmSync(file);
  } else {
    mkdirSync(FOLDER, { recursive: true });
    writeFileSync(file, text);
  }
}
console.log(`${stale.length} of ${pages.size} pages ${check ? 'are stale' : 'changed'}`);
