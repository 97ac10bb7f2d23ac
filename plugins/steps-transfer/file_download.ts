import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { codeOf, defineStep, Host, messageOf, StepFailure } from 'millwright/sdk';
import { downloadOptions, masterPath, masterRoot } from './options.ts';
import { placeOnMaster } from './place_on_master.ts';
import { send } from './send.ts';
import { SizeLimit } from './size_limit.ts';

/** Copies a file from the master to the worker. */
export const FileDownload = defineStep({
  type: 'FileDownload',
  options: downloadOptions.extend({ masterSrc: masterPath, masterRoot }),
  defaults: { name: 'download', haltOnFailure: true },
  needs: { host: Host },
  describe: ({ masterSrc }) => `downloading ${masterSrc}`,
  async run(step, { host }) {
    const source = placeOnMaster(step, 'masterSrc', host);
    return send(step, () => read(source, step.options.maxSize));
  },
});

async function* read(path: string, maxSize: number | null | undefined): AsyncGenerator<Uint8Array> {
  const limit = new SizeLimit(path, maxSize);
  try {
    const status = await stat(path);
    if (!status.isFile()) throw new StepFailure(`${path} on the master is not a file`);
    limit.check(status.size);
    yield* limit.watch(createReadStream(path));
  } catch (error) {
    if (error instanceof StepFailure) throw error;
    const cause = codeOf(error) === 'ENOENT' ? 'it does not exist' : messageOf(error);
    throw new StepFailure(`cannot read ${path} on the master: ${cause}`);
  }
}
