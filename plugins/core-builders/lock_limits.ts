import { isDeepStrictEqual } from 'node:util';
import { isPlainObject, type LockUse, type Path, type Report } from 'millwright/sdk';
import type { BuilderOptions } from './builder.ts';

export type LockLimits = Pick<LockUse, 'type' | 'maxCount' | 'maxCountForWorker'>;

/** Gathers what the uses of each lock say of it, and reports those that contradict each other. */
export function lockLimitsOf(
  builders: readonly BuilderOptions[],
  report: Report = () => {},
): Map<string, LockLimits> {
  const uses = builders.flatMap((builder, index) => usesIn(builder, ['builders', index]));
  const limits = new Map<string, LockLimits>();
  for (const [path, use] of uses) {
    const known = limits.get(use.name) ?? use;
    for (const key of ['type', 'maxCount', 'maxCountForWorker'] as const) {
      if (
        use[key] === undefined ||
        known[key] === undefined ||
        isDeepStrictEqual(use[key], known[key])
      )
        continue;
      const said = JSON.stringify(known[key]);
      report(
        [...path, key],
        `one name is one lock, and an earlier use of "${use.name}" has ${said}`,
      );
    }
    limits.set(use.name, {
      type: known.type,
      maxCount: known.maxCount ?? use.maxCount,
      maxCountForWorker: known.maxCountForWorker ?? use.maxCountForWorker,
    });
  }
  for (const [path, { name, access, count }] of uses) {
    const { maxCount = 1, maxCountForWorker = {} } = limits.get(name) ?? {};
    const most = Math.max(maxCount, ...Object.values(maxCountForWorker));
    if (access === 'counting' && count > most)
      report([...path, 'count'], `is more than the lock's maxCount, ${most}`);
  }
  return limits;
}

/** Locks that are chosen by a renderable are not known until a build has them. */
function usesIn(builder: BuilderOptions, path: Path): [Path, LockUse][] {
  const listed = (owner: unknown, base: Path): [Path, LockUse][] =>
    isPlainObject(owner) && Array.isArray(owner.locks)
      ? owner.locks.map((use, index) => [[...base, 'locks', index], use])
      : [];
  return [
    ...listed(builder, path),
    ...builder.steps.flatMap(({ options }, index) => listed(options, [...path, 'steps', index])),
  ];
}
