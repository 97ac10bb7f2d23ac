import type { z } from 'zod';
import {
  type ComponentBasics,
  defineComponent,
  defineKind,
  type Factory,
  type Needs,
  type Provided,
} from '../plugin/mod.ts';
import type { BuildContext } from './build_context.ts';

/** What a renderable's type does. */
export interface RenderableBehaviour {
  render(options: unknown, build: BuildContext, needs: object): unknown;
}

/** The kind of `Property`, `Interpolate` and their like. */
export const RenderableKind = defineKind<RenderableBehaviour>('renderable');

/**
 * Defines a value that is worked out during a build. Its own options are not rendered for it: declare
 * them with `renderable`, and call `build.render` on those that are needed.
 *
 * @example
 * export const Branch = defineRenderable({
 *   type: 'Branch',
 *   options: z.object({}),
 *   render: (_options, build) => build.sourceStamps[0]?.branch ?? 'main',
 * });
 */
export function defineRenderable<
  Schema extends z.ZodObject,
  Wanted extends Needs = Record<never, never>,
>({
  render,
  ...basics
}: ComponentBasics<Schema, Wanted> & {
  render(options: z.output<Schema>, build: BuildContext, needs: Provided<Wanted>): unknown;
}): Factory<z.input<Schema>> {
  return defineComponent({
    ...basics,
    kind: RenderableKind,
    behaviour: { render } as RenderableBehaviour,
  });
}
