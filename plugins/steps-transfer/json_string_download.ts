import { defineStep, jsonSchema } from 'millwright/sdk';
import { downloadOptions } from './options.ts';
import { send } from './send.ts';

/** Writes a value to a file on the worker, as JSON. */
export const JSONStringDownload = defineStep({
  type: 'JSONStringDownload',
  options: downloadOptions.extend({ o: jsonSchema.describe('The value to write.') }),
  defaults: { name: 'json_download', haltOnFailure: true },
  run: (step) => send(step, JSON.stringify(step.options.o)),
});
