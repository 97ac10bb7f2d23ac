import { defineParameter, jsonSchema, suggest, UserError, z } from 'millwright/sdk';
import { parameterName } from './parameter.ts';
import { valueField, valueOptions } from './value_field.ts';

const size = (characters: number): z.ZodDefault<z.ZodInt> =>
  z.int().positive().default(characters).describe('The width of the input.');

/** One line of text. */
export const StringParameter = defineParameter({
  type: 'StringParameter',
  options: valueOptions.extend({ size: size(10) }),
  field: (options) => valueField(options, { type: 'text', size: options.size }),
});

/** Several lines of text. */
export const TextParameter = defineParameter({
  type: 'TextParameter',
  options: valueOptions.extend({ cols: size(80), rows: z.int().positive().default(20) }),
  field: ({ cols, rows, ...options }) =>
    valueField(options, { type: 'textarea', size: 10, cols, rows }),
});

/** A whole number. */
export const IntParameter = defineParameter({
  type: 'IntParameter',
  options: valueOptions.extend({ default: z.int().default(0), size: size(10) }),
  field: (options) =>
    valueField(options, { type: 'int', size: options.size }, (text) => {
      if (!/^[+-]?\d{1,15}$/.test(text.trim())) throw new UserError('expected a whole number');
      return Number(text);
    }),
});

const truth = z.stringbool();

/** A box to tick. */
export const BooleanParameter = defineParameter({
  type: 'BooleanParameter',
  options: valueOptions.extend({ default: z.boolean().default(false) }),
  field: (options) =>
    valueField(options, { type: 'bool' }, (text) => {
      const { data } = truth.safeParse(text.trim());
      if (data === undefined) throw new UserError('expected true or false');
      return data;
    }),
});

/** A value that the form cannot change. */
export const FixedParameter = defineParameter({
  type: 'FixedParameter',
  options: valueOptions.extend({
    default: jsonSchema.default(''),
    hide: z.boolean().default(true),
  }),
  field: (options) => ({
    ...valueField(options, { type: 'fixed' }),
    read: () => ({ [options.name]: options.default }),
  }),
});

/** A person's name, by default with a mail address. */
export const UserNameParameter = defineParameter({
  type: 'UserNameParameter',
  options: valueOptions.extend({
    name: parameterName.min(1).default('username'),
    label: z.string().default('Your name:'),
    size: size(30),
    needEmail: z.boolean().default(true),
  }),
  field: ({ size, needEmail, ...options }) =>
    valueField(options, { type: 'username', size, need_email: needEmail }, (text) => {
      if (needEmail && !/[^\s<>@]@[^\s<>@]/.test(text)) {
        throw new UserError('needs a mail address, as in "Name <name@example.org>"');
      }
      return text;
    }),
});

/** One of a list of texts, or with `multiple` several. */
export const ChoiceStringParameter = defineParameter({
  type: 'ChoiceStringParameter',
  options: valueOptions.extend({
    choices: z.array(z.string()).default([]),
    strict: z.boolean().default(true).describe('Whether a value that is no choice is refused.'),
  }),
  checkConfig({ choices, strict, default: given }, report) {
    const wrong = [given].flat().find((text) => text !== '' && !choices.includes(text));
    if (strict && wrong !== undefined) report(['default'], noChoice(wrong, choices));
  },
  field: ({ choices, strict, ...options }) => {
    const mustChoose =
      strict && !options.multiple && options.default === '' && !choices.includes('');
    const required = options.required || mustChoose;
    return valueField({ ...options, required }, { type: 'list', choices, strict }, (text) => {
      if (strict && !choices.includes(text)) throw new UserError(noChoice(text, choices));
      return text;
    });
  },
});

/** Says that a text is none of the choices, and which there are. */
export function noChoice(text: string, choices: readonly string[]): string {
  const some = choices.slice(0, 20).join(', ') + (choices.length > 20 ? ', …' : '');
  return `is none of the choices (${some}).${suggest(text, choices)}`;
}

/** The text of a file that is uploaded with the form. */
export const FileParameter = defineParameter({
  type: 'FileParameter',
  options: valueOptions.extend({
    maxSize: z
      .int()
      .positive()
      .default(10 * 1024 * 1024)
      .describe('In characters.'),
  }),
  field: (options) => valueField(options, { type: 'file' }),
});
