import type { Build, BuildContext, Result, StepBuild } from 'millwright/sdk';
import type { StepSequence } from './step_sequence.ts';

/** A running build as its steps see it. What changes as it runs is read at each use. */
export function stepBuild(
  { builderId, buildsetId }: Build,
  context: BuildContext,
  sequence: StepSequence,
  resultSoFar: () => Result,
): StepBuild {
  const own = {
    builderId,
    buildsetId,
    get result() {
      return resultSoFar();
    },
    get steps() {
      return sequence.ended.map(({ name, result, statistics }) => ({ name, result, statistics }));
    },
  };
  return Object.defineProperties(own, Object.getOwnPropertyDescriptors(context)) as typeof own &
    StepBuild;
}
