import { defineRenderable, isTruthy, z } from 'millwright/sdk';
import { anyValue, entryOf } from './values.ts';

/** The value of a property, of whatever type it has. */
export const Property = defineRenderable({
  type: 'Property',
  options: z.object({
    name: z.string().min(1),
    default: anyValue.describe('The value when the property is not set.'),
    defaultWhenFalse: z
      .boolean()
      .default(true)
      .describe('Use `default` also in place of false, null, 0 and anything empty.'),
  }),
  render(options, build) {
    const value = entryOf(build.properties, options.name);
    const counts = options.defaultWhenFalse ? isTruthy(value) : value !== undefined;
    return counts ? value : build.render(options.default);
  },
});
