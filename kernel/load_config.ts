import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isPlainObject, systemClock, UserError, withDeadline } from '../sdk/plugin/mod.ts';
import { describeImportError } from './describe_import_error.ts';

/** A configuration as it was written. */
export type RawConfig = Readonly<Record<string, unknown>>;

const CONFIG_FILE = 'master.config.ts';
const LONGEST_EVALUATION = 60;

let readings = 0;

/** The configuration file of a basedir, which must exist. */
export function configFileIn(basedir: string): string {
  const file = join(basedir, CONFIG_FILE);
  if (existsSync(file)) return file;
  throw new UserError(`there is no ${CONFIG_FILE} in ${basedir}. "kernel init" writes one.`);
}

/** Evaluates a basedir's configuration afresh, with the files that it imports by path. */
export async function loadConfig(basedir: string): Promise<RawConfig> {
  const file = configFileIn(basedir);
  forgetCommonJs();
  let config: unknown;
  try {
    const url = `${pathToFileURL(file).href}?reading=${++readings}`;
    config = (await withDeadline(systemClock, LONGEST_EVALUATION, file, () => import(url))).default;
  } catch (error) {
    throw new UserError(describeImportError(error));
  }
  if (isPlainObject(config)) return config;
  throw new UserError(`${file} must have "export default { ... }"`);
}

/** CommonJS has a cache of its own, which the loader's hooks do not reach. */
function forgetCommonJs(): void {
  const { cache } = createRequire(import.meta.url);
  for (const path of Object.keys(cache)) {
    if (!path.includes(`${sep}node_modules${sep}`)) delete cache[path];
  }
}
