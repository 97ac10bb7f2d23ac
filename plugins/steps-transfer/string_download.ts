import { defineStep, z } from 'millwright/sdk';
import { downloadOptions } from './options.ts';
import { send } from './send.ts';

/** Writes a text to a file on the worker, as UTF-8. */
export const StringDownload = defineStep({
  type: 'StringDownload',
  options: downloadOptions.extend({ s: z.string().describe("The file's content.") }),
  defaults: { name: 'string_download', haltOnFailure: true },
  run: (step) => send(step, step.options.s),
});
