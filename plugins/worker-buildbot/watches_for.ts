import { type Channel, pathsOn, type ShellPrimitive, type WorkerInfo } from 'millwright/sdk';
import { statusOf } from './run_file_primitive.ts';
import type { Session } from './session.ts';

/** The most old content that is fetched only to be dropped. */
const MOST_SKIPPED = 16 * 1024 * 1024;

/** A file that a worker is to watch. */
export interface Watch {
  readonly channel: Channel;
  readonly request: { readonly filename: string; readonly follow: boolean };
  /** Takes each piece of the file in turn, and returns what belongs in the log. */
  newPart(bytes: Buffer): Buffer;
}

/**
 * A worker that follows a file starts where that ends when it first sees a change, and so loses up to
 * two seconds. It is asked for the whole file instead, and what that held before is dropped here.
 */
export function watchesFor(
  session: Session,
  info: WorkerInfo,
  { logFiles, workdir }: ShellPrimitive,
): Promise<Watch[]> {
  return Promise.all(
    Object.entries(logFiles).map(async ([name, { filename, follow }]): Promise<Watch> => {
      const path = pathsOn(info).resolve(workdir, filename);
      const before = follow ? await statusOf(session, path).catch(() => null) : null;
      const isLong = before !== null && before.size > MOST_SKIPPED;
      let old = isLong ? 0 : (before?.size ?? 0);
      return {
        channel: `file:${name}`,
        request: { filename, follow: isLong },
        newPart(bytes) {
          const part = bytes.subarray(old);
          old -= bytes.length - part.length;
          return part;
        },
      };
    }),
  );
}
