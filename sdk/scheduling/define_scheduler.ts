import { z } from 'zod';
import {
  type ComponentBasics,
  defineComponent,
  defineKind,
  type Factory,
  type Needs,
  type Provided,
  type Report,
  UserError,
} from '../plugin/mod.ts';
import { type CommonSchedulerOptions, changeOptions, commonSchedulerOptions } from './options.ts';
import type { Scheduler, SchedulerHooks } from './scheduler.ts';
import { type LiveScheduler, Schedulers } from './schedulers.ts';

/** The kind of the entries of `schedulers`. */
export const SchedulerKind = defineKind('scheduler');

type Own<Schema extends z.ZodObject, Values> = [keyof Schema['shape']] extends [never]
  ? unknown
  : Values;

/** A scheduler's own options together with the common ones. */
export type SchedulerOptions<Schema extends z.ZodObject> = Own<Schema, z.output<Schema>> &
  Omit<CommonSchedulerOptions, keyof Schema['shape']>;

/** The options of a scheduler as they are written. */
export type SchedulerInput<Schema extends z.ZodObject> = Own<Schema, z.input<Schema>> &
  Omit<z.input<typeof commonSchedulerOptions>, keyof Schema['shape']>;

/** What `defineScheduler` takes. */
export interface SchedulerDefinition<Schema extends z.ZodObject, Wanted extends Needs>
  extends Pick<ComponentBasics<Schema, Wanted>, 'type' | 'options' | 'needs'> {
  /** Checks what the schema cannot. It must have no effects. */
  checkConfig?(options: SchedulerOptions<Schema>, report: Report): void;
  /** Makes the hooks, with no effects. They stay when the options change. */
  create(scheduler: Scheduler<SchedulerOptions<Schema>>, needs: Provided<Wanted>): SchedulerHooks;
}

/**
 * Defines a type of scheduler. It takes the common options too; one that `options` declares anew is
 * the type's own to apply. Base `options` on `changeOptions` to have changes filtered.
 *
 * @example
 * export const EveryChange = defineScheduler({
 *   type: 'EveryChange',
 *   options: changeOptions,
 *   create: () => ({
 *     async onChanges(changes, turn) {
 *       for (const change of changes) {
 *         if (change.important) await turn.build({ changes: [change] });
 *       }
 *     },
 *   }),
 * });
 */
export function defineScheduler<
  Schema extends z.ZodObject,
  Wanted extends Needs = Record<never, never>,
>(definition: SchedulerDefinition<Schema, Wanted>): Factory<SchedulerInput<Schema>> {
  const { type } = definition;
  const shape: Record<string, z.ZodType> = {
    ...commonSchedulerOptions.shape,
    ...definition.options.shape,
  };
  const applied = Object.entries({ ...commonSchedulerOptions.shape, ...changeOptions.shape })
    .filter(([key, schema]) => shape[key] === schema)
    .map(([key]) => key);
  // The compiler cannot follow the merging of two shapes of which one is a type parameter.
  const typed = (options: unknown) => options as SchedulerOptions<Schema>;
  const factory = defineComponent({
    kind: SchedulerKind,
    type,
    options: z.object(shape),
    needs: definition.needs,
    kindNeeds: { schedulers: Schedulers },
    checkConfig: (options, report) => definition.checkConfig?.(typed(options), report),
    create(self, needs, { schedulers }) {
      let live: LiveScheduler | undefined;
      const hooks = definition.create(
        {
          ...self,
          get options() {
            return typed(self.options);
          },
          async submit(wish, also) {
            if (live === undefined) throw new UserError(`scheduler ${self.name} has not started`);
            return live.submit(wish, also);
          },
        },
        needs,
      );
      const settings = () => Object.fromEntries(applied.map((key) => [key, self.options[key]]));
      return {
        async start() {
          live = await schedulers.register({ type, self, hooks, settings });
          await hooks.start?.();
        },
        async reconfigService() {
          if (live === undefined) return;
          await hooks.reconfigService?.();
          live.optionsChanged();
        },
        stop: () => hooks.stop?.(),
      };
    },
  });
  return factory as Factory<SchedulerInput<Schema>>;
}
