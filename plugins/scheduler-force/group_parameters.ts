import {
  defineParameter,
  type FormDraft,
  type FormField,
  type JsonObject,
  pattern,
  z,
} from 'millwright/sdk';
import { appearance, describeAppearance, fieldOf, parameter, parameterName } from './parameter.ts';
import { StringParameter } from './value_parameters.ts';

/** The options of every group of fields. */
export const groupOptions = appearance.extend({
  layout: z.enum(['vertical', 'simple', 'tabs']).default('vertical'),
  columns: z.int().min(1).max(4).optional().describe('By default 2 from four fields on, else 1.'),
});

/** A group. `read` is given the properties of its children, and returns those that it sets. */
export function groupField(
  options: z.output<typeof groupOptions> & { readonly name: string },
  children: readonly FormField[],
  read: (values: JsonObject, draft: FormDraft) => JsonObject,
): FormField {
  const { name, layout, columns = children.length >= 4 ? 2 : 1 } = options;
  return {
    name,
    children,
    describe: () => ({ ...describeAppearance(options), type: 'nested', layout, columns }),
    read: (values, draft) => read(values as JsonObject, draft),
  };
}

/** Fields shown together. With a name it sets one property, an object; with none, each its own. */
export const NestedParameter = defineParameter({
  type: 'NestedParameter',
  options: groupOptions.extend({
    name: parameterName.default(''),
    fields: z.array(parameter).min(1).max(1000),
  }),
  field: ({ fields, ...options }) =>
    groupField(options, fields, (values) => (options.name ? { [options.name]: values } : values)),
});

const PLAIN = /^[\p{L}\p{M}\p{N}_.\-/~:]*$/u;

/** A property whose name, too, is typed into the form. */
export const AnyPropertyParameter = defineParameter({
  type: 'AnyPropertyParameter',
  options: groupOptions.extend({
    name: parameterName.min(1),
    label: z.string().default(''),
    nameRegex: pattern.prefault(PLAIN).describe('By default letters, digits and `_.-/~:`.'),
    valueRegex: pattern.prefault(PLAIN).describe('By default letters, digits and `_.-/~:`.'),
  }),
  field({ nameRegex, valueRegex, ...options }) {
    const children = [
      fieldOf(StringParameter, { name: 'name', label: 'Name:', regex: nameRegex, maxSize: 256 }),
      fieldOf(StringParameter, { name: 'value', label: 'Value:', regex: valueRegex }),
    ];
    return groupField(options, children, ({ name, value = '' }) =>
      name ? { [String(name)]: value } : {},
    );
  },
});
