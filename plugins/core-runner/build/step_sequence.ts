import { type Configured, type Result, type StepBehaviour, SUCCESS } from 'millwright/sdk';
import type { EndedStep } from '../step/step_run.ts';

/** A build's steps: those that have ended, and those to come, with any that steps have added. */
export class StepSequence {
  /** The place in `planned` of the step whose turn it is. */
  index = 0;
  readonly planned: Configured<StepBehaviour>[];
  readonly ended: EndedStep[] = [];

  constructor(planned: readonly Configured<StepBehaviour>[]) {
    this.planned = [...planned];
  }

  get result(): Result {
    return this.ended.at(-1)?.effect.result ?? SUCCESS;
  }

  get isHalted(): boolean {
    return this.ended.some(({ effect }) => effect.halt);
  }

  advance(ended: EndedStep): void {
    const at = (where: string): Configured<StepBehaviour>[] =>
      ended.added.filter((it) => it.where === where).map(({ step }) => step);
    this.ended.push(ended);
    this.planned.splice(++this.index, 0, ...at('next'));
    this.planned.push(...at('last'));
  }
}
