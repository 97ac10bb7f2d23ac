import { type Build, type Progress, type Store, SUCCESS, WARNINGS } from 'millwright/sdk';
import type { StepRun } from '../step/step_run.ts';
import type { StepSequence } from './step_sequence.ts';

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

/** How far a build has come. What is left is the usual time of the steps that have not ended. */
export function progressOf(
  { startedAt }: Build,
  { index, planned, ended }: StepSequence,
  current: Pick<StepRun, 'name' | 'workingSince'> | undefined,
  usual: ReadonlyMap<string, number> | null,
  now: number,
): Progress {
  const spent = (name: string): number =>
    name === current?.name ? now - (current.workingSince ?? now) : 0;
  const remaining =
    usual &&
    [...usual]
      .filter(([name]) => !ended.some((step) => step.name === name))
      .reduce((sum, [name, seconds]) => sum + Math.max(0, seconds - spent(name)), 0);
  const elapsed = now - startedAt;
  const fraction = remaining === null ? index / planned.length : elapsed / (elapsed + remaining);
  return {
    stepsDone: index,
    stepCount: planned.length,
    currentStep: current?.name ?? null,
    remaining,
    fraction: fraction || 0,
  };
}
