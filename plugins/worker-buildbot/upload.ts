import { deferred, type UploadRequest } from 'millwright/sdk';
import { cannot, demand, statusOf } from './run_file_primitive.ts';
import type { Session } from './session.ts';

/** A worker waits for the answer to each block, so a small one would make a distant worker slow. */
export const BLOCK_SIZE = 512 * 1024;

/** Streams a worker's file, or its folder as a tar archive. */
export async function* upload(
  session: Session,
  { path, archive }: UploadRequest,
): AsyncIterable<Uint8Array> {
  const action = `read ${path}`;
  // The worker would archive a file, and hang for good on a named pipe.
  const status = await statusOf(session, path);
  if (status === null) throw cannot(action, 'it does not exist');
  if (status.type !== (archive ? 'directory' : 'file')) {
    throw cannot(action, `it is no ${archive ? 'folder' : 'file'}`);
  }
  let arrival = deferred<Uint8Array | undefined>();
  let taken = deferred<void>();
  let state: 'running' | 'left' | 'ended' = 'running';
  // The worker does nothing else until it has made the whole archive.
  const endExcuse = session.socket.excuseSilence();
  const onWrite = async (bytes: Uint8Array): Promise<void> => {
    endExcuse();
    if (state !== 'running') return;
    arrival.resolve(bytes);
    await taken.promise;
  };
  const id = session.newId();
  const limits = { maxsize: null, blocksize: BLOCK_SIZE };
  // The dot leads through a link to the folder.
  const ending = archive
    ? session.run(
        'upload_directory',
        { ...limits, path: `${path}/.`, compress: null },
        { onWrite },
        id,
      )
    : session.run('upload_file', { ...limits, path, keepstamp: false }, { onWrite }, id);
  const onEnd = (): void => {
    endExcuse();
    state = 'ended';
    arrival.resolve(undefined);
  };
  ending.then(onEnd, onEnd);
  try {
    while (state === 'running') {
      const bytes = await arrival.promise;
      if (bytes === undefined) break;
      yield bytes;
      taken.resolve();
      [arrival, taken] = [deferred(), deferred()];
    }
    demand(await ending, action);
  } finally {
    if (state === 'running') session.interrupt(id);
    state = 'left';
    taken.resolve();
  }
}
