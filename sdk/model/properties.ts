import { z } from 'zod';

/** A value that survives being stored as JSON. */
export type Json = string | number | boolean | null | readonly Json[] | JsonObject;

/** An object of `Json` values. */
export interface JsonObject {
  readonly [key: string]: Json;
}

/** The schema of any `Json` value. */
export const jsonSchema: z.ZodType<Json, Json> = z.lazy(() =>
  z.union([
    z.string(),
    z.number(),
    z.boolean(),
    z.null(),
    z.array(jsonSchema),
    z.record(z.string(), jsonSchema),
  ]),
);

/** Properties by name, each with the name of what set it. */
export type Properties = Readonly<Record<string, readonly [value: Json, source: string]>>;

/** The schema of a `properties` option. */
export const propertyValuesSchema = z.record(z.string().min(1).max(256), jsonSchema);

/**
 * Gives each value the same source.
 *
 * @example
 * withSource({ arch: 'arm' }, 'Scheduler'); // { arch: ['arm', 'Scheduler'] }
 */
export function withSource(values: JsonObject, source: string): Properties {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, [value, source]]));
}

/** Drops the sources. */
export function valuesOf(properties: Properties): JsonObject {
  return Object.fromEntries(Object.entries(properties).map(([name, [value]]) => [name, value]));
}
