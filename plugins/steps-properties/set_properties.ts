import { defineStep, propertyValuesSchema, success, z } from 'millwright/sdk';
import { recordProperties } from './record_properties.ts';

/** Sets several properties for the rest of the build. */
export const SetProperties = defineStep({
  type: 'SetProperties',
  options: z.object({ properties: propertyValuesSchema.default({}) }),
  async run(step) {
    return success(recordProperties(step, step.options.properties, { source: step.name }));
  },
});
