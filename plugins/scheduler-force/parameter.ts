import { component, type Factory, type FormField, ParameterKind, z } from 'millwright/sdk';

/** The schema of an option that holds a parameter of any plugin. Its value is the field. */
export const parameter = component(ParameterKind).transform(({ definition, options }) =>
  definition.behaviour.field(options),
);

/** The field that a parameter of this plugin makes, for the parts of a form that have a default. */
export function fieldOf<Input>(factory: Factory<Input>, options: Input): FormField {
  const { behaviour, options: schema } = factory.definition;
  return (behaviour as { field(options: unknown): FormField }).field(schema.parse(options));
}

const RESERVED = ['owner', 'builderNames', 'builderid'];

/** The schema of a parameter's name. */
export const parameterName = z
  .string()
  .max(256)
  .refine((name) => !RESERVED.includes(name), `must not be any of ${RESERVED.join(', ')}`);

/** The options, of inputs and groups alike, that say how a field looks. */
export const appearance = z.object({
  label: z.string().optional().describe('By default its name.'),
  tablabel: z.string().optional().describe('Its title among tabs. By default its label.'),
  tooltip: z.string().default(''),
  hide: z.boolean().default(false),
});

/** Those options, under the names that `all_fields` gives them. */
export function describeAppearance(
  options: z.output<typeof appearance> & { readonly name: string },
): { label: string; tablabel: string; tooltip: string; hide: boolean } {
  const { name, label = name, tablabel = label, tooltip, hide } = options;
  return { label, tablabel, tooltip, hide };
}
