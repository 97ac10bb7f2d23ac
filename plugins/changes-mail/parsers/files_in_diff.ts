/** The paths of the diffs, or else of a diffstat, in which git may have shortened long ones. */
export function filesInDiff(lines: readonly string[]): string[] {
  const ofDiffs = lines.flatMap((line) => {
    const pair = /^diff --git (.+)/.exec(line)?.[1];
    if (pair === undefined)
      return /^(?:rename|copy) (?:from|to) (.+)/.exec(line)?.slice(1).map(unquoted) ?? [];
    // The two names differ only for a rename or copy, which has lines of its own.
    const halves = [pair.slice(0, pair.length >> 1), pair.slice((pair.length >> 1) + 1)];
    const [before = '', after] = halves.map((half) => unquoted(half).slice(2));
    return before === after ? before : [];
  });
  const paths = ofDiffs.length > 0 ? ofDiffs : lines.flatMap(pathsOfStat);
  return [...new Set(paths)];
}

function pathsOfStat(line: string): string[] {
  const bar = line.lastIndexOf(' | ');
  if (!/^ \S/.test(line) || bar === -1 || !/^ *(\d|Bin)/.test(line.slice(bar + 3))) return [];
  const path = line.slice(0, bar).trim();
  const [before = '', after] = path.split(' => ');
  if (after === undefined) return [unquoted(path)];
  // A rename is "old => new", or "start/{old => new}/end".
  const [open, close] = [before.lastIndexOf('{'), after.indexOf('}')];
  if (open === -1 || close === -1) return [unquoted(before), unquoted(after)];
  return [before.slice(open + 1), after.slice(0, close)].map((part) =>
    `${before.slice(0, open)}${part}${after.slice(close + 1)}`
      .replace('//', '/')
      .replace(/^\//, ''),
  );
}

const ESCAPES: Readonly<Record<string, string>> = { t: '\t', n: '\n', r: '\r' };

/** git puts an unusual path in quotes, with its bytes beyond ASCII in octal. */
function unquoted(path: string): string {
  if (!path.startsWith('"') || !path.endsWith('"')) return path;
  const bytes = Buffer.from(path.slice(1, -1))
    .toString('latin1')
    .replace(/\\([0-7]{3}|.)/g, (_all, code: string) =>
      code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : (ESCAPES[code] ?? code),
    );
  return Buffer.from(bytes, 'latin1').toString();
}
