import { callback, defineRenderable, type Json, z } from 'millwright/sdk';
import { anyValue } from './values.ts';

/** Declared as a method, so that a function may name narrower types for its parameters. */
type Combine = { combine(...values: Json[]): unknown }['combine'];

/** What a function makes of other renderables' values. */
export const Transform = defineRenderable({
  type: 'Transform',
  options: z.object({
    fn: callback<Combine>(),
    args: z.array(anyValue).default([]).describe('Rendered, and passed to `fn` in order.'),
  }),
  async render({ fn, args }, build) {
    return fn(...(await Promise.all(args.map((argument) => build.render(argument)))));
  },
});
