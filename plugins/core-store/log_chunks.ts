import { availableParallelism } from 'node:os';
import { promisify } from 'node:util';
import { constants, deflateRaw, inflateRaw, type ZlibOptions } from 'node:zlib';
import type { PackedLines } from 'millwright/sdk';
import type { Row, Sql } from './sql.ts';

const [deflate, inflate] = [promisify(deflateRaw), promisify(inflateRaw)];

/** Below this, a trip to the thread pool costs more than the bytes that it would save. */
const SMALLEST_COMPRESSED = 1024;
const CHUNKS_IN_ONE_READ = 16;
const CHUNKS_AHEAD = 2;
const NEWLINE = 10;
/** With zlib's own 16 KiB, each chunk would go to the thread pool and back many times. */
const ZLIB_BUFFER = 400 * 1024;

/**
 * Statements run in Node's pool of four threads too. If a flood of output could fill that, every
 * query would wait behind it, so it gets two lanes at most, and leaves a core for the rest.
 */
const lanes: Promise<unknown>[] = Array(availableParallelism() > 2 ? 2 : 1).fill(Promise.resolve());

function deflateInTurn(bytes: Buffer, options: ZlibOptions): Promise<Buffer> {
  const deflated = Promise.resolve(lanes.shift()).then(() => deflate(bytes, options));
  lanes.push(deflated.then(Boolean, Boolean));
  return deflated;
}

export async function packLines(text: string): Promise<PackedLines> {
  let lineCount = 0;
  for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) lineCount++;
  const bytes = Buffer.from(text);
  const compressed = bytes.length >= SMALLEST_COMPRESSED;
  const options = { level: constants.Z_BEST_SPEED, chunkSize: bytes.length >> 1 };
  return {
    lineCount,
    size: bytes.length,
    compressed,
    content: compressed ? await deflateInTurn(bytes, options) : bytes,
  };
}

type Range = { readonly firstLine?: number; readonly lineCount?: number };

export async function* readLog(sql: Sql, logId: number, range: Range): AsyncGenerator<string> {
  for await (const bytes of readLogBytes(sql, logId, range)) yield bytes.toString();
}

/** Reads only the chunks that hold the range, a few at a time. */
export async function* readLogBytes(
  sql: Sql,
  logId: number,
  { firstLine = 0, lineCount = Number.POSITIVE_INFINITY }: Range,
): AsyncGenerator<Buffer> {
  const end = firstLine + lineCount;
  /** The chunks that are being unpacked while the reader deals with an earlier one. */
  const ahead: Promise<Buffer>[] = [];
  let next = firstLine;
  // A short range is most likely in one chunk, and a long one is worth reading ahead for.
  for (let limit = 1; next < end; limit = Math.min(limit * 4, CHUNKS_IN_ONE_READ)) {
    const chunks = await sql.all(
      'select * from log_chunks where log_id = ? and end_line > ? order by end_line limit ?',
      [logId, next, limit],
    );
    const wanted = chunks.filter((chunk) => Number(chunk.first_line) < end);
    for (const chunk of wanted) {
      const unpacking = unpack(chunk, next, end);
      // The reader may leave before this is awaited.
      unpacking.catch(() => {});
      ahead.push(unpacking);
      next = Number(chunk.end_line);
      yield* ahead.splice(0, ahead.length - CHUNKS_AHEAD);
    }
    if (wanted.length < limit) break;
  }
  yield* ahead;
}

/** The lines of a chunk that lie from `from` up to `end`. */
async function unpack(chunk: Row, from: number, end: number): Promise<Buffer> {
  const { content, compressed } = chunk;
  if (!Buffer.isBuffer(content)) throw new TypeError('a chunk of a log holds no bytes');
  const bytes = compressed ? await inflate(content, { chunkSize: ZLIB_BUFFER }) : content;
  const positionOf = (line: number): number => {
    let position = 0;
    for (let at = Number(chunk.first_line); at < line; at++)
      position = bytes.indexOf(NEWLINE, position) + 1;
    return position;
  };
  return bytes.subarray(
    positionOf(from),
    end < Number(chunk.end_line) ? positionOf(end) : undefined,
  );
}
