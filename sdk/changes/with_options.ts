import type { z } from 'zod';

/** A schema that has the options of two. */
export type WithOptions<Own extends z.ZodObject, Shared extends z.ZodObject> = Own &
  z.ZodType<z.output<Own> & z.output<Shared>, z.input<Own> & z.input<Shared>>;

/** Adds the options that a whole kind shares to a type's own, which win. */
export function withOptions<Own extends z.ZodObject, Shared extends z.ZodObject>(
  own: Own,
  shared: Shared,
): WithOptions<Own, Shared> {
  // zod cannot work out the type of an extension of a schema that is a type parameter.
  return own.safeExtend({ ...shared.shape, ...own.shape }) as WithOptions<Own, Shared>;
}
