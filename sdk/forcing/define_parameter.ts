import type { z } from 'zod';
import type { LiveBuilder } from '../engine/mod.ts';
import type { Change, Json, JsonObject } from '../model/mod.ts';
import { type ComponentBasics, defineComponent, defineKind, type Factory } from '../plugin/mod.ts';
import type { NewSourceStamp, Reader } from '../store/mod.ts';

/** What a field knows of the form that it is in. */
export interface FormContext {
  readonly store: Reader;
  /** The builders for which the form is shown or sent. */
  readonly builders: readonly LiveBuilder[];
}

/** What a form will build, apart from its properties. Fields add to it as they are read. */
export interface FormDraft extends FormContext {
  /** By codebase. */
  readonly sourceStamps: Map<string, NewSourceStamp>;
  readonly changes: Change[];
  untrusted: boolean;
}

/** One input of a force form, or a group of them. */
export interface FormField {
  /** Its full name has the names of the groups around it in front, joined by `_`. */
  readonly name: string;
  readonly children?: readonly FormField[];
  /** How to show it: `type`, `label`, `default` and the like, as in Buildbot's `all_fields`. */
  describe(context: FormContext): JsonObject | Promise<JsonObject>;
  /**
   * Returns the properties that it sets, given what was sent for it; a group is given the properties
   * of its children. A `UserError` is shown beside the field.
   */
  read(given: Json | undefined, draft: FormDraft): JsonObject | Promise<JsonObject>;
}

/** The kind of the fields of a force form. */
export const ParameterKind = defineKind<{ field(options: unknown): FormField }>('parameter');

/**
 * Defines a type of field for force forms.
 *
 * @example
 * export const UpperCaseParameter = defineParameter({
 *   type: 'UpperCaseParameter',
 *   options: z.object({ name: z.string() }),
 *   field: ({ name }) => ({
 *     name,
 *     describe: () => ({ type: 'text' }),
 *     read: (given) => ({ [name]: String(given ?? '').toUpperCase() }),
 *   }),
 * });
 */
export function defineParameter<Schema extends z.ZodObject>({
  field,
  ...basics
}: Pick<ComponentBasics<Schema, never>, 'type' | 'options' | 'checkConfig'> & {
  field(options: z.output<Schema>): FormField;
}): Factory<z.input<Schema>> {
  return defineComponent({ ...basics, kind: ParameterKind, behaviour: { field } });
}
