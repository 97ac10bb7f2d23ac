import { type Store, SUCCESS, WARNINGS } from 'millwright/sdk';

const BUILDS_TO_JUDGE_BY = 5;

/** The median seconds of each step, by name, in a builder's recent good builds. Null without any. */
export async function usualDurations(
  store: Store,
  builderId: number,
): Promise<Map<string, number> | null> {
  const builds = await store.find('builds', {
    where: { builderId, result: { in: [SUCCESS, WARNINGS] } },
    order: ['-number'],
    limit: BUILDS_TO_JUDGE_BY,
  });
  const [latest] = builds;
  if (latest === undefined) return null;
  const steps = await store.find('steps', {
    where: { buildId: { in: builds.map(({ id }) => id) } },
  });
  const names = steps.filter(({ buildId }) => buildId === latest.id).map(({ name }) => name);
  return new Map(
    names.map((name) => {
      const seconds = steps
        .filter((step) => step.name === name)
        .map(
          ({ startedAt, locksAcquiredAt, completeAt }) =>
            (completeAt ?? startedAt) - (locksAcquiredAt ?? startedAt),
        )
        .sort((a, b) => a - b);
      return [name, seconds[Math.floor(seconds.length / 2)] ?? 0];
    }),
  );
}

/** The seconds that the steps which have not ended will usually take. */
export function remainingSeconds(
  usual: ReadonlyMap<string, number>,
  done: readonly string[],
  current: { readonly name: string; readonly elapsed: number } | undefined,
): number {
  return [...usual]
    .filter(([name]) => !done.includes(name))
    .reduce(
      (sum, [name, seconds]) =>
        sum + Math.max(0, seconds - (name === current?.name ? current.elapsed : 0)),
      0,
    );
}
