import { z } from 'zod';
import {
  type ComponentBasics,
  defineComponent,
  defineKind,
  type Factory,
  type Needs,
  type Provided,
  type Report,
} from '../plugin/mod.ts';
import { type Mask, type Renderable, renderable, Unrendered } from '../render/mod.ts';
import { type CommonStepOptions, commonStepOptions } from './options.ts';
import type { StepOutcome } from './outcome.ts';
import type { Step } from './step.ts';

/** What a step's type does. */
export interface StepBehaviour {
  run(step: Step, needs: object): Promise<StepOutcome | undefined>;
  describe?(options: unknown, mask: Mask): string;
  /** For options that could not be checked with the configuration, as they held renderables. */
  checkRendered?(options: unknown, report: Report): void;
}

/** The kind of the entries of a builder's `steps`. */
export const StepKind = defineKind<StepBehaviour>('step');

/** A step's own options together with the common ones. */
export type StepOptions<Schema extends z.ZodObject> = z.output<Schema> &
  Omit<CommonStepOptions, keyof z.output<Schema>>;

type RenderableOptions<Input> = { readonly [Key in keyof Input]: Renderable<Input[Key]> };

/** The options of a step as they are written. */
export type StepInput<Schema extends z.ZodObject> = RenderableOptions<
  Omit<z.input<typeof commonStepOptions>, keyof Schema['shape']> &
    ([keyof Schema['shape']] extends [never] ? unknown : z.input<Schema>)
>;

/** What `defineStep` takes. */
export interface StepDefinition<Schema extends z.ZodObject, Wanted extends Needs>
  extends Omit<ComponentBasics<Schema, Wanted>, 'identify'> {
  /** This type's defaults for the common options. Without one for `name`, it is the type. */
  readonly defaults?: Partial<z.input<typeof commonStepOptions>>;
  /** What to show for the step when neither the user nor its outcome says. */
  describe?(options: StepOptions<Schema>, mask: Mask): string;
  /** Returning nothing is success, and throwing is an exception. */
  run(step: Step<StepOptions<Schema>>, needs: Provided<Wanted>): Promise<StepOutcome | undefined>;
}

/**
 * Defines a type of step. Each of its options may be given as a renderable; `run` sees their values.
 * Rules that span several options go in `checkConfig`, not in a refinement of the whole schema.
 *
 * @example
 * export const Uptime = defineStep({
 *   type: 'Uptime',
 *   options: z.object({}),
 *   async run(step) {
 *     const { stdout } = await step.shell(['uptime'], { collectStdout: true });
 *     return success(stdout.trim());
 *   },
 * });
 */
export function defineStep<Schema extends z.ZodObject, Wanted extends Needs = Record<never, never>>(
  definition: StepDefinition<Schema, Wanted>,
): Factory<StepInput<Schema>> {
  const { type, needs = {}, defaults = {}, run, describe, checkConfig } = definition;
  const shape: Record<string, z.ZodType> = {
    ...commonStepOptions.shape,
    ...definition.options.shape,
  };
  for (const [key, value] of Object.entries({ name: type, ...defaults })) {
    // zod would call a default that is a function, such as one for `hideStepIf`.
    shape[key] = z.prefault(shape[key] ?? z.never(), () => value);
  }
  const entries = Object.entries(shape).map(([key, schema]) => [key, renderable(schema)] as const);
  const factory = defineComponent({
    kind: StepKind,
    type,
    needs,
    options: z.object(Object.fromEntries(entries)),
    behaviour: { run, describe, checkRendered: checkConfig } as StepBehaviour,
    checkConfig(options, report) {
      const isKnown = Object.keys(definition.options.shape).every(
        (key) => !(options[key] instanceof Unrendered),
      );
      if (isKnown) checkConfig?.(options as z.output<Schema>, report);
    },
  });
  return factory as Factory<StepInput<Schema>>;
}
