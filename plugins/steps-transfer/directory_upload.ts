import { defineStep, Host, success } from 'millwright/sdk';
import { nameOnWorker } from './name_on_worker.ts';
import { uploadOptions, workerPath } from './options.ts';
import { placeOnMaster } from './place_on_master.ts';
import { addLink, receiveFolder } from './receive.ts';

/** Copies the content of a folder on the worker into one on the master. */
export const DirectoryUpload = defineStep({
  type: 'DirectoryUpload',
  options: uploadOptions.extend({ workerSrc: workerPath }),
  defaults: { name: 'upload', haltOnFailure: true },
  needs: { host: Host },
  describe: ({ workerSrc }) => `uploading ${workerSrc}`,
  async run(step, { host }) {
    const source = step.path(step.options.workerSrc);
    await receiveFolder(
      step,
      { source, destination: placeOnMaster(step, 'masterDest', host) },
      host,
    );
    addLink(step);
    return success(`uploaded ${nameOnWorker(step, source)}`);
  },
});
