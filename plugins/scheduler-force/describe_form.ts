import type { FormContext, FormField, JsonObject } from 'millwright/sdk';

/** The name under which a field's value is sent. */
export function fullNameOf(field: FormField, group: string): string {
  return [group, field.name].filter(Boolean).join('_');
}

/** The full names of all the inputs of a form. */
export function inputNames(fields: readonly FormField[], group = ''): string[] {
  return fields.flatMap((field) =>
    field.children
      ? inputNames(field.children, fullNameOf(field, group))
      : fullNameOf(field, group),
  );
}

/** A form's fields, as Buildbot's `all_fields` has them. */
export function describeForm(
  fields: readonly FormField[],
  context: FormContext,
  group = '',
): Promise<JsonObject[]> {
  const describe = async (field: FormField): Promise<JsonObject> => {
    const { name, children } = field;
    const fullName = fullNameOf(field, group);
    return {
      name,
      fullName: fullName || null,
      label: name,
      tablabel: name,
      type: 'text',
      default: '',
      required: false,
      multiple: false,
      regex: null,
      hide: false,
      maxsize: null,
      autopopulate: null,
      tooltip: '',
      ...(await field.describe(context)),
      ...(children && { fields: await describeForm(children, context, fullName) }),
    };
  };
  return Promise.all(fields.map(describe));
}
