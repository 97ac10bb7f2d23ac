import { createReadStream, existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { setTimeout as pause } from 'node:timers/promises';
import { masterLogFile, UserError } from 'millwright/sdk';
import { writeLines } from './write_lines.ts';

const PAGE = 4 * 1024 * 1024;
const DEFAULT_TAIL = 100;

interface Wanted {
  readonly basedir: string;
  readonly follow: boolean;
  readonly tail?: number | undefined;
}

/** Prints the end of a background master's own log. */
export async function printMasterLog(wanted: Wanted, json: boolean): Promise<void> {
  const { basedir, follow, tail = DEFAULT_TAIL } = wanted;
  const file = masterLogFile(basedir);
  if (!existsSync(file)) {
    throw new UserError(
      `there is no ${file}, which "kernel start" writes. For a build's logs, name its builder.`,
    );
  }
  let start = Math.max(0, (await stat(file)).size - PAGE);
  for (let isFirst = true; isFirst || follow; isFirst = false) {
    const size = (await stat(file).catch(() => undefined))?.size ?? 0;
    // It has been rotated.
    if (size < start) start = 0;
    const bytes =
      size > start
        ? await buffer(createReadStream(file, { start, end: start + PAGE }))
        : Buffer.alloc(0);
    const whole = bytes.subarray(
      0,
      bytes.lastIndexOf('\n') + 1 || (bytes.length > PAGE ? PAGE : 0),
    );
    const lines = whole
      .toString()
      .split('\n')
      .slice(isFirst && start > 0 ? 1 : 0, -1);
    const shown = isFirst ? lines.slice(Math.max(0, lines.length - tail)) : lines;
    start += whole.length;
    if (
      !(await writeLines(
        shown.map((text) => ({ text })),
        json,
      ))
    )
      return;
    if (follow && whole.length === 0) await pause(250);
  }
}
