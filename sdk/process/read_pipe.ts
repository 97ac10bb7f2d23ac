import type { Readable } from 'node:stream';
import { deferred, systemClock } from '../plugin/mod.ts';

/** Seconds for which a pipe is still read after the exit of its program. */
const LINGER = 0.25;
/** More than a pipe can hold, so what comes after it is not from the program that exited. */
const MOST_BYTES_AFTER_EXIT = 4 * 2 ** 20;

/**
 * Reads a program's pipe to its end. A child that the program left behind may hold the pipe open
 * for ever, so reading also ends shortly after the exit.
 */
export async function readPipe(
  pipe: Readable,
  take: (bytes: Buffer) => void | Promise<void>,
  exited: Promise<unknown>,
): Promise<void> {
  let state: 'running' | 'exited' | 'late' = 'running';
  let bytesAfterExit = 0;
  let failure: Error | undefined;
  let changed = deferred<void>();
  let cancelLinger = (): void => {};
  const wake = (): void => changed.resolve();
  const isLate = (): boolean => state === 'late';
  pipe.on('readable', wake).on('close', wake);
  pipe.on('error', (error) => {
    failure = error;
  });
  const linger = (): void => {
    if (pipe.destroyed) return;
    state = 'exited';
    cancelLinger = systemClock.after(LINGER, () => {
      state = 'late';
      wake();
    });
  };
  exited.then(linger, linger);
  try {
    let idleTurns = 0;
    while (!pipe.destroyed && bytesAfterExit < MOST_BYTES_AFTER_EXIT && idleTurns < 3) {
      changed = deferred();
      const bytes: Buffer | null = pipe.read();
      if (bytes !== null) {
        idleTurns = 0;
        if (state !== 'running') bytesAfterExit += bytes.length;
        await take(bytes);
      } else if (isLate()) {
        // Whole turns of the event loop fetch what the system still holds, however busy we were.
        idleTurns++;
        await new Promise(setImmediate);
      } else {
        await changed.promise;
      }
    }
    if (failure !== undefined) throw failure;
  } finally {
    cancelLinger();
    pipe.destroy();
  }
}
