const LONGEST_NAME = 200;

/** Buildbot's names that no spelling leads from to ours. */
const RENAMED = new Map([
  ['factory', 'steps'],
  ['logfile', 'logname'],
  ['status', 'reporters'],
]);

/**
 * Ends an error message with the known name nearest to a wrong one, or with nothing.
 * Case, `_` and `-` count for nothing, so that `max_builds` finds `maxBuilds`.
 *
 * @example
 * `no worker is named "lab2".${suggest('lab2', ['lab1'])}`;
 * // 'no worker is named "lab2". Did you mean "lab1"?'
 */
export function suggest(wrong: string, known: Iterable<string>): string {
  const wanted = plain(wrong.slice(0, LONGEST_NAME));
  let best: { name: string; distance: number } | undefined;
  for (const name of known) {
    const candidate = plain(name);
    const distance = RENAMED.get(wanted) === candidate ? 1 : editDistance(wanted, candidate);
    const overlaps =
      wanted.length >= 4 && (candidate.includes(wanted) || wanted.includes(candidate));
    const isNear = distance <= Math.max(1, Math.floor(wanted.length / 3)) || overlaps;
    if (isNear && (best === undefined || distance < best.distance)) best = { name, distance };
  }
  return best === undefined ? '' : ` Did you mean ${JSON.stringify(best.name)}?`;
}

function plain(name: string): string {
  return name
    .toLowerCase()
    .replaceAll('slave', 'worker')
    .replace(/[\s_-]/g, '');
}

/** Counts insertions, deletions, substitutions and swaps of neighbours. */
function editDistance(from: string, to: string): number {
  let twoBack: number[] = [];
  let previous = Array.from({ length: to.length + 1 }, (_, column) => column);
  const at = (row: number[], column: number): number => row[column] ?? Number.POSITIVE_INFINITY;
  for (let row = 1; row <= from.length; row++) {
    const current = [row];
    for (let column = 1; column <= to.length; column++) {
      const isSwap = from[row - 1] === to[column - 2] && from[row - 2] === to[column - 1];
      current[column] = Math.min(
        at(previous, column) + 1,
        at(current, column - 1) + 1,
        at(previous, column - 1) + (from[row - 1] === to[column - 1] ? 0 : 1),
        isSwap ? at(twoBack, column - 2) + 1 : Number.POSITIVE_INFINITY,
      );
    }
    twoBack = previous;
    previous = current;
  }
  return at(previous, to.length);
}
