import { lstat, readdir, stat } from 'node:fs/promises';
import { join, parse, sep } from 'node:path';

const IS_WINDOWS = process.platform === 'win32';
const WILDCARD = /[*?[]/;
const TOKEN = /\[!?\][^\]]*\]|\[(?!!\])[^\]]+\]|./gsu;

/** The sorted paths that match an absolute pattern. As in a shell, wildcards skip dot files. */
export async function glob(pattern: string, signal: AbortSignal): Promise<string[]> {
  const { root } = parse(pattern);
  const parts = pattern.slice(root.length).split(IS_WINDOWS ? /[\\/]+/ : /\/+/);
  const found = new Set<string>();
  const nothing = (): undefined => undefined;

  async function search(path: string, index: number): Promise<void> {
    signal.throwIfAborted();
    const part = parts[index];
    if (part === undefined) {
      if (await lstat(path).catch(nothing)) found.add(path);
    } else if (part === '') {
      if ((await stat(path).catch(nothing))?.isDirectory()) found.add(join(path, sep));
    } else if (!WILDCARD.test(part)) {
      await search(join(path, part), index + 1);
    } else {
      const entries = await readdir(path, { withFileTypes: true }).catch(nothing);
      if (part === '**' && entries !== undefined) await search(path, index + 1);
      const matches = nameMatcher(part);
      for (const entry of entries?.filter(({ name }) => matches(name)) ?? []) {
        const child = join(path, entry.name);
        // `**` follows no links, so a loop of them cannot trap it.
        if (part === '**' && entry.isDirectory()) await search(child, index);
        else if (part !== '**' || index === parts.length - 1) await search(child, index + 1);
      }
    }
  }

  await search(root, 0);
  return [...found].sort();
}

/** Matches one name. It is no regular expression, which many stars would make exponential. */
export function nameMatcher(pattern: string): (name: string) => boolean {
  const fold = (text: string): string => (IS_WINDOWS ? text.toLowerCase() : text);
  const tokens = fold(pattern).match(TOKEN) ?? [];
  return (name) => {
    if (name.startsWith('.') && !pattern.startsWith('.')) return false;
    const chars = [...fold(name)];
    let [token, char] = [0, 0];
    let star: { token: number; char: number } | undefined;
    while (char < chars.length) {
      if (tokens[token] === '*') star = { token: ++token, char };
      else if (accepts(tokens[token], chars[char] ?? '')) [token, char] = [token + 1, char + 1];
      else if (star === undefined) return false;
      else [token, char] = [star.token, ++star.char];
    }
    return tokens.slice(token).every((it) => it === '*');
  };
}

function accepts(token: string | undefined, char: string): boolean {
  if (token === undefined || token.length <= 2) return token === '?' || token === char;
  const isNegated = token[1] === '!';
  const members = [...token.slice(isNegated ? 2 : 1, -1).matchAll(/(.)(?:-(.))?/gsu)];
  return members.some(([, from = '', to = from]) => from <= char && char <= to) !== isNegated;
}
