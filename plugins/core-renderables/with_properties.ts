import { defineRenderable, isTruthy, type Json, messageOf, UserError, z } from 'millwright/sdk';
import { checkArguments } from './check_arguments.ts';
import { fillFormat } from './fill_format.ts';
import { parseFormat } from './parse_format.ts';
import { anyValue, entryOf } from './values.ts';

/** The older form of `Interpolate`, which knows only properties and has no selectors. */
export const WithProperties = defineRenderable({
  type: 'WithProperties',
  options: z.object({
    format: z.string().describe('Text with placeholders, such as `%(branch:-main)s`.'),
    args: z.array(z.string()).default([]).describe('The properties of positional placeholders.'),
    kwargs: z
      .record(z.string(), anyValue)
      .default({})
      .describe('Values that go before properties.'),
  }),
  checkConfig({ format, args }, report) {
    try {
      checkArguments(parseFormat(format), args.length);
    } catch (error) {
      report(['format'], messageOf(error));
    }
  },
  render: ({ format, args, kwargs }, build) =>
    fillFormat(format, async ({ key }, index) => {
      const written = key ?? args[index] ?? '';
      const [, name = written, operator, other = ''] = /^(.*?):([-~+])(.*)$/s.exec(written) ?? [];
      const keyword = await build.render<Json | undefined>(entryOf(kwargs, name));
      const candidates = [keyword, entryOf(build.properties, name)];
      if (operator === '~') return candidates.find(isTruthy) ?? other;
      const value = candidates.find((candidate) => candidate !== undefined);
      if (operator === '+') return value === undefined ? '' : other;
      if (value !== undefined) return value;
      if (operator === '-') return other;
      throw new UserError(`the property "${name}" is not set. Write "${name}:-" to allow that.`);
    }),
});
