import {
  type FormDraft,
  type FormField,
  isPlainObject,
  type Json,
  type JsonObject,
  StoreUnavailable,
  UserError,
} from 'millwright/sdk';
import { fullNameOf } from './describe_form.ts';

/** The source of the properties that a form sets. */
export const FORM_SOURCE = 'Force Build Form';

/** A form that is being read. */
export interface Reading {
  readonly values: JsonObject;
  readonly draft: FormDraft;
  /** What is wrong so far, by the full name of the field. */
  readonly errors: Map<string, string>;
}

/** The properties that some fields set. It goes on after a mistake, so as to report them all. */
export async function readForm(
  fields: readonly FormField[],
  reading: Reading,
  group = '',
): Promise<JsonObject> {
  const { values, draft, errors } = reading;
  const properties = new Map<string, Json>();
  for (const field of fields) {
    const fullName = fullNameOf(field, group);
    const errorsBefore = errors.size;
    const sent = Object.hasOwn(values, fullName) ? values[fullName] : undefined;
    const given = field.children ? await readForm(field.children, reading, fullName) : sent;
    if (errors.size > errorsBefore) continue;
    try {
      for (const [name, value] of Object.entries(await field.read(given, draft))) {
        properties.set(name, merged(properties.get(name), value));
      }
    } catch (error) {
      if (!(error instanceof UserError) || error instanceof StoreUnavailable) throw error;
      errors.set(fullName || 'form', error.message);
    }
  }
  return Object.fromEntries(properties);
}

/** Two groups of one name, as on two tabs, fill one property. */
function merged(before: Json | undefined, value: Json): Json {
  return isPlainObject(before) && isPlainObject(value) ? { ...before, ...value } : value;
}
