import type { Mark, Status } from '../wire/rows.ts';
import { groupBy } from './find_records.ts';
import type { RecentBuild } from './recent_builds.ts';

/** Failures in a row, of one builder on one branch, that nothing has mended. */
interface Breakage {
  readonly buildId: number;
  readonly since: Mark;
  readonly streak: number;
}

const BAD: readonly Status[] = ['failure', 'exception'];
const TELLING: readonly Status[] = [...BAD, 'success', 'warnings'];

/** A branch that failed and was then merged or dropped must not stay broken for ever. */
const BRANCH_LIFETIME = 24 * 3600;

/** What is broken, given a builder's builds, newest first. A success on one branch mends no other. */
export function breakages(recent: readonly RecentBuild[], now: number): Breakage[] {
  const telling = recent.filter(({ mark }) => TELLING.includes(mark.status));
  return [...groupBy(telling, ({ branch }) => branch).values()].flatMap((builds) => {
    const good = builds.findIndex(({ mark }) => !BAD.includes(mark.status));
    const failures = good === -1 ? builds : builds.slice(0, good);
    const [last, first] = [failures[0], failures.at(-1)];
    if (last === undefined || first === undefined) return [];
    const isStale = last !== telling[0] && now - (last.mark.completeAt ?? now) > BRANCH_LIFETIME;
    return isStale ? [] : [{ buildId: last.id, since: first.mark, streak: failures.length }];
  });
}
