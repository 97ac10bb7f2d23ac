import { defineStep, Host, success } from 'millwright/sdk';
import { nameOnWorker } from './name_on_worker.ts';
import { fileUploadOptions, workerPath } from './options.ts';
import { placeOnMaster } from './place_on_master.ts';
import { addLink, receiveFile } from './receive.ts';

/** Copies a file from the worker to the master. */
export const FileUpload = defineStep({
  type: 'FileUpload',
  options: fileUploadOptions.extend({ workerSrc: workerPath }),
  defaults: { name: 'upload', haltOnFailure: true },
  needs: { host: Host },
  describe: ({ workerSrc }) => `uploading ${workerSrc}`,
  async run(step, { host }) {
    const source = step.path(step.options.workerSrc);
    await receiveFile(step, { source, destination: placeOnMaster(step, 'masterDest', host) }, host);
    addLink(step);
    return success(`uploaded ${nameOnWorker(step, source)}`);
  },
});
