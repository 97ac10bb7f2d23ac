import { defineStep, failure, isTruthy, jsonSchema, success, z } from 'millwright/sdk';

/** Fails unless a renderable's value counts as true. */
export const Assert = defineStep({
  type: 'Assert',
  options: z.object({
    check: jsonSchema
      .optional()
      .describe('False, null, undefined, 0, and an empty text, list or object fail the step.'),
  }),
  async run(step) {
    return isTruthy(step.options.check)
      ? success('the check holds')
      : failure('the check is false');
  },
});
