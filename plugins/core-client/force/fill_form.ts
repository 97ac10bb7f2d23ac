import { suggest, UsageError } from 'millwright/sdk';
import type { FormField, Item } from '../records.ts';

/** A name and a value, such as `['branch', 'main']`. */
export type Wish = readonly [name: string, value: string];

function flatten(fields: readonly FormField[]): FormField[] {
  return fields.flatMap((field) => [field, ...flatten(field.fields ?? [])]);
}

/**
 * The values to send. A scheduler ignores those for which it has no field, and so would build
 * something other than what was asked for: here, that is an error.
 */
export function fillForm(
  { name: scheduler, all_fields }: Item<'forceschedulers'>,
  wishes: readonly Wish[],
): Record<string, string[]> {
  const fields = flatten(all_fields);
  const inputs = fields.flatMap((it) => (!it.fields && it.type !== 'fixed' && it.fullName) || []);
  // An `AnyPropertyParameter` is a group of these two.
  const slots = fields.filter((it) => it.fields?.map(({ name }) => name).join() === 'name,value');
  const values = new Map<string, string[]>();
  for (const [name, value] of wishes) {
    if (inputs.includes(name)) {
      values.set(name, [...(values.get(name) ?? []), value]);
      continue;
    }
    if (fields.some(({ fullName, type }) => fullName === name && type === 'fixed')) {
      throw new UsageError(`the scheduler "${scheduler}" does not let "${name}" be chosen`);
    }
    const slot = slots.shift();
    if (slot === undefined) {
      throw new UsageError(
        `the form of the scheduler "${scheduler}" has no field "${name}".${suggest(name, inputs)} ` +
          `It has ${inputs.join(', ')}; a parameter in its properties adds one.`,
      );
    }
    values.set(`${slot.fullName}_name`, [name]).set(`${slot.fullName}_value`, [value]);
  }
  return Object.fromEntries(values);
}
