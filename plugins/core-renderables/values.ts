import { type Json, jsonSchema, renderable } from 'millwright/sdk';

/** The schema of any value that a renderable takes. A function that returns nothing gives null. */
export const anyValue = renderable(jsonSchema.default(null));

/** An entry of a record, where `constructor` and its like are as absent as any other name. */
export function entryOf<Value = Json>(
  record: Readonly<Record<string, Value>>,
  name: string,
): Value | undefined {
  return Object.hasOwn(record, name) ? record[name] : undefined;
}
