import { defineStep, jsonSchema, propertyValuesSchema, success, z } from 'millwright/sdk';
import { recordProperties } from './record_properties.ts';

/** Sets one property for the rest of the build. */
export const SetProperty = defineStep({
  type: 'SetProperty',
  options: z.object({ property: propertyValuesSchema.keyType, value: jsonSchema }),
  async run(step) {
    const { property, value } = step.options;
    return success(recordProperties(step, { [property]: value }, { source: step.name }));
  },
});
