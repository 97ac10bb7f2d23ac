import { defineStep } from 'millwright/sdk';
import { downloadOptions } from './options.ts';
import { send } from './send.ts';

/** Writes the build's properties and source stamps to a file on the worker, as JSON. */
export const JSONPropertiesDownload = defineStep({
  type: 'JSONPropertiesDownload',
  options: downloadOptions,
  defaults: { name: 'json_properties_download', haltOnFailure: true },
  run(step) {
    const sourcestamps = step.build.sourceStamps.map((stamp) => {
      const { id, codebase, repository, project, branch, revision } = stamp;
      return { ssid: id, codebase, repository, project, branch, revision };
    });
    return send(step, JSON.stringify({ properties: step.properties, sourcestamps }));
  },
});
