import { dirname, resolve } from 'node:path';
import type { Command, Option } from 'commander';
import { type CommandDefinition, suggest, UsageError } from '../sdk/plugin/mod.ts';
import { type OptionLine, readOptionsFiles } from './options_file.ts';

/** An options file may come with a checkout, so it must not be able to load code. */
const NEVER_FROM_A_FILE = '--plugins';

/** Fills in the flags that were not given: from the environment, or else from the options files. */
export function applyDefaults(command: Command, { name, flags = [] }: CommandDefinition): void {
  const options = command.options.filter(({ long }) => long !== NEVER_FROM_A_FILE);
  const given = options.filter((it) => command.getOptionValueSource(it.attributeName()) === 'cli');
  const files = readOptionsFiles();
  const known = options.map((it) => it.name());
  const stranger = files.flat().find((it) => it.section === name && !known.includes(it.name));
  if (stranger !== undefined) {
    const hint = suggest(stranger.name, known);
    throw mistakeIn(stranger, `kernel ${name} takes no "${stranger.name}" from this file.${hint}`);
  }
  const scopes = files.flatMap((lines) =>
    [name, undefined].map((section) => lines.filter((it) => it.section === section)),
  );
  for (const option of options) {
    const flag = flags.find(({ usage }) => usage === option.flags);
    if (given.some((it) => it === option || it.long === flag?.yieldsTo)) continue;
    const lines = scopes
      .map((scope) => scope.filter((it) => it.name === option.name()))
      .find((found) => found.length > 0);
    const fromEnv = flag?.env && process.env[flag.env];
    const values = fromEnv ? [fromEnv] : lines?.map((line) => valueIn(line, option));
    if (values === undefined) continue;
    command.setOptionValue(option.attributeName(), flag?.repeatable ? values : values.at(-1));
  }
}

function valueIn(line: OptionLine, option: Option): string | boolean {
  const { value, file } = line;
  if (/<(dir|file)>/.test(option.flags) && value !== '-') return resolve(dirname(file), value);
  if (option.required || option.optional) return value;
  if (/^(true|yes|on|1)$/i.test(value)) return !option.negate;
  if (/^(false|no|off|0)$/i.test(value)) return option.negate;
  throw mistakeIn(line, `${line.name} must be true or false`);
}

function mistakeIn({ file, line }: OptionLine, message: string): UsageError {
  return new UsageError(`${file}:${line}: ${message}`);
}
