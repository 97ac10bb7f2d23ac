import {
  type FormField,
  type Json,
  type JsonObject,
  jsonSchema,
  pattern,
  UserError,
  z,
} from 'millwright/sdk';
import { appearance, describeAppearance, parameterName } from './parameter.ts';

/** A property is copied into every build and shown on its page, so a long one must be asked for. */
const DEFAULT_MAX_SIZE = 64 * 1024;
const MAX_VALUES = 1000;

/** The options of every field that holds a value. */
export const valueOptions = appearance.extend({
  name: parameterName.min(1),
  default: z.union([z.string(), z.array(z.string())]).default(''),
  required: z.boolean().default(false).describe('Whether a blank value is refused.'),
  multiple: z.boolean().default(false).describe('Whether it takes a list of values.'),
  regex: pattern.optional().describe('A value must match it, from its first character on.'),
  maxSize: z.int().positive().optional().describe('In characters; 65,536 by default.'),
  autopopulate: z
    .record(z.string(), z.record(z.string(), jsonSchema))
    .optional()
    .describe('For each of its values, what the form puts into other fields.'),
});

type ValueOptions = Omit<z.output<typeof valueOptions>, 'default'> & { readonly default: Json };

/** A field that sets the property of its name. `parse` turns one text into its value, or throws. */
export function valueField(
  options: ValueOptions,
  looks: JsonObject,
  parse: (text: string) => Json = (text) => text,
): FormField {
  const { name, required, multiple, regex, maxSize } = options;
  return {
    name,
    describe: () => ({
      ...describeAppearance(options),
      default: options.default,
      required,
      multiple,
      regex: regex?.source ?? null,
      maxsize: maxSize ?? null,
      autopopulate: options.autopopulate ?? null,
      ...looks,
    }),
    read(given) {
      const sent = textsOf(given);
      if (sent.length === 0 && required) throw new UserError('is required');
      if (sent.length > (multiple ? MAX_VALUES : 1)) {
        throw new UserError(`takes at most ${multiple ? `${MAX_VALUES} values` : 'one value'}`);
      }
      for (const text of sent) checkText(text, options);
      const values = (sent.length > 0 ? sent : textsOf(options.default)).map(parse);
      return { [name]: multiple ? values : (values[0] ?? '') };
    },
  };
}

/** Forms and scripts send a value alone or in a list, and a number with or without quotes. */
function textsOf(given: Json | undefined): string[] {
  const items: readonly Json[] = Array.isArray(given) ? given : [given ?? ''];
  if (items.some((item) => typeof item === 'object')) {
    throw new UserError('expected a text, a number, or true or false');
  }
  return items.map(String).filter((text) => text.trim() !== '');
}

function checkText(text: string, { regex, maxSize = DEFAULT_MAX_SIZE }: ValueOptions): void {
  if (text.length > maxSize) throw new UserError(`is longer than ${maxSize} characters`);
  if (text.includes('\0')) throw new UserError('must not contain a NUL character');
  if (regex !== undefined && text.search(regex) !== 0) {
    throw new UserError(`does not match the pattern ${regex.source}`);
  }
}
