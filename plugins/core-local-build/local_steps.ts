import {
  commonStepOptions,
  extendSpec,
  isSourceStep,
  type LiveBuilder,
  Schedulers,
} from 'millwright/sdk';
import { SkippedTrigger } from './stand_ins.ts';
import { WorkingTree } from './working_tree.ts';

type Steps = LiveBuilder['steps'];
type Step = Steps[number];

/** A builder's steps, with its triggers skipped, and a working tree in place of its first checkout. */
export function localSteps(steps: Steps, tree: string | undefined): object[] {
  const checkout = steps.find(({ definition }) => isSourceStep(definition));
  const local = steps.map((step) => {
    if (tree !== undefined && step === checkout) {
      const kept = optionsOf(step, [...Object.keys(commonStepOptions.shape), 'mode', 'codebase']);
      return extendSpec(WorkingTree({ tree }), kept);
    }
    const triggers = Object.values(step.definition.needs).some(
      ({ name }) => name === Schedulers.name,
    );
    if (!triggers) return step.spec;
    return extendSpec(
      SkippedTrigger(),
      optionsOf(step, ['doStepIf', 'alwaysRun', 'schedulerNames']),
    );
  });
  return tree !== undefined && checkout === undefined ? [WorkingTree({ tree }), ...local] : local;
}

/** The codebases that a builder's checkouts name. */
export function codebasesOf(steps: Steps): string[] {
  const names = steps
    .filter(({ definition }) => isSourceStep(definition))
    .map(({ spec }) => (typeof spec.codebase === 'string' ? spec.codebase : ''));
  return names.length > 0 ? [...new Set(names)] : [''];
}

/** Some options of a step as they were written, and its name. */
function optionsOf({ spec, definition }: Step, keys: readonly string[]): object {
  const written = Object.entries(spec).filter(([key]) => keys.includes(key));
  return { name: spec.name ?? definition.type.toLowerCase(), ...Object.fromEntries(written) };
}
