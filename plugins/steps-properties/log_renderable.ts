import { defineStep, jsonSchema, success, z } from 'millwright/sdk';
import { showValue } from './show_value.ts';

/** Writes a renderable's value to the log `Output`, to see what it gives. */
export const LogRenderable = defineStep({
  type: 'LogRenderable',
  options: z.object({ content: jsonSchema }),
  async run(step) {
    step.log('Output', 'text').write(`${showValue(step.options.content)}\n`);
    return success('logged');
  },
});
