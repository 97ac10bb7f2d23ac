import { defineStep, propertyValuesSchema, success, z } from 'millwright/sdk';
import { recordProperties } from './record_properties.ts';

const name = propertyValuesSchema.keyType;

/** Copies variables of the worker's environment, as it was when it connected, to properties. */
export const SetPropertiesFromEnv = defineStep({
  type: 'SetPropertiesFromEnv',
  options: z.object({
    variables: z.union([name.transform((one) => [one]), z.array(name)]),
    source: z.string().min(1).default('WorkerEnvironment').describe("The properties' source."),
  }),
  async run(step) {
    const { variables, source } = step.options;
    const { platform, environment } = step.worker;
    const fold = (key: string): string => (platform === 'win32' ? key.toUpperCase() : key);
    const known = new Map(Object.entries(environment).map(([key, value]) => [fold(key), value]));
    const found = variables.flatMap((variable) => {
      const value = known.get(fold(variable));
      return value ? [[variable, value]] : [];
    });
    const values = Object.fromEntries(found);
    return success(recordProperties(step, values, { source, logName: 'properties' }));
  },
});
