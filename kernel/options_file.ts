import { readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { decodeText, messageOf, UsageError } from '../sdk/plugin/mod.ts';

const NAME = '.millwrightrc';
const LARGEST = 64 * 1024;

/** One `name = value` line. */
export interface OptionLine {
  /** The `[command]` above it, if there is one. */
  readonly section: string | undefined;
  /** As in a flag: `dry-run`, whether it was written so or as `dry_run` or `dryRun`. */
  readonly name: string;
  readonly value: string;
  readonly file: string;
  readonly line: number;
}

/** The lines of each options file: those from this folder upwards, and then the home folder's. */
export function readOptionsFiles(): OptionLine[][] {
  const folders = new Set([...upwardsFrom(process.cwd()), homedir()]);
  return [...folders].map((folder) => readOptions(join(folder, NAME)));
}

function upwardsFrom(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...upwardsFrom(dirname(folder))];
}

function readOptions(file: string): OptionLine[] {
  let text: string;
  try {
    const stats = statSync(file);
    // Another user could name an address of their own, and so receive the token.
    if (stats.uid !== (process.getuid?.() ?? stats.uid) || !stats.isFile()) return [];
    if (stats.size > LARGEST) throw new UsageError('it is larger than 64 KiB');
    text = decodeText(readFileSync(file));
  } catch (error) {
    if (!(error instanceof UsageError)) return [];
    throw new UsageError(`cannot read ${file}: ${messageOf(error)}`);
  }
  return parseOptions(text, file);
}

export function parseOptions(text: string, file: string): OptionLine[] {
  let section: string | undefined;
  return text.split(/\r\n|\r|\n/).flatMap((raw, index) => {
    const content = raw.trim();
    if (content === '' || /^[#;]/.test(content)) return [];
    if (content.includes('\uFFFD')) {
      throw new UsageError(`${file}:${index + 1}: this is not UTF-8. Save the file as UTF-8.`);
    }
    const heading = /^\[([^\]]+)\]\s*(?:#.*)?$/.exec(content)?.[1];
    if (heading !== undefined) {
      section = heading.trim();
      return [];
    }
    const [, key, rest = 'true'] = /^(?:--)?([a-z][\w-]*)\s*(?:=\s*(.*))?$/is.exec(content) ?? [];
    if (key === undefined) throw new UsageError(`${file}:${index + 1}: expected name = value`);
    const name = key.replace(/(?<=[a-z])(?=[A-Z])|_/g, '-').toLowerCase();
    const value =
      /^(["'])(.*?)\1\s*(?:#.*)?$/s.exec(rest)?.[2] ?? rest.replace(/\s#.*/s, '').trim();
    return [{ section, name, value, file, line: index + 1 }];
  });
}
