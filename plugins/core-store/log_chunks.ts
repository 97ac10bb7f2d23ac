import { promisify } from 'node:util';
import { constants, deflateRaw, inflateRaw } from 'node:zlib';
import type { PackedLines } from 'millwright/sdk';
import type { Row, Sql } from './sql.ts';

const [deflate, inflate] = [promisify(deflateRaw), promisify(inflateRaw)];

/** Below this, a trip to the thread pool costs more than the bytes that it would save. */
const SMALLEST_COMPRESSED = 1024;
const CHUNKS_IN_ONE_READ = 16;
/** With zlib's own 16 KiB, each chunk would go to the thread pool and back many times. */
const ZLIB_BUFFER = 256 * 1024;

export async function packLines(text: string): Promise<PackedLines> {
  let lineCount = 0;
  for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) lineCount++;
  const bytes = Buffer.from(text);
  const compressed = bytes.length >= SMALLEST_COMPRESSED;
  const options = { level: constants.Z_BEST_SPEED, chunkSize: Math.min(bytes.length, ZLIB_BUFFER) };
  return {
    lineCount,
    size: bytes.length,
    compressed,
    content: compressed ? await deflate(bytes, options) : bytes,
  };
}

/** Reads only the chunks that hold the range, a few at a time. */
export async function* readLog(
  sql: Sql,
  logId: number,
  {
    firstLine = 0,
    lineCount = Number.POSITIVE_INFINITY,
  }: { firstLine?: number; lineCount?: number },
): AsyncGenerator<string> {
  const end = firstLine + lineCount;
  let next = firstLine;
  // A short range is most likely in one chunk, and a long one is worth reading ahead for.
  for (let limit = 1; next < end; limit = Math.min(limit * 4, CHUNKS_IN_ONE_READ)) {
    const chunks = await sql.all(
      'select * from log_chunks where log_id = ? and end_line > ? order by end_line limit ?',
      [logId, next, limit],
    );
    const wanted = chunks.filter((chunk) => Number(chunk.first_line) < end);
    let unpacking: Promise<string> | undefined;
    for (const [index, chunk] of wanted.entries()) {
      const text = await (unpacking ?? unpack(chunk));
      const following = wanted[index + 1];
      unpacking = following && unpack(following);
      // The reader may leave before this is awaited.
      unpacking?.catch(() => {});
      const [first, last] = [Number(chunk.first_line), Number(chunk.end_line)];
      const from = positionOfLine(text, next - first);
      yield text.slice(from, end < last ? positionOfLine(text, end - first) : undefined);
      next = last;
    }
    if (wanted.length < limit) return;
  }
}

async function unpack({ content, compressed }: Row): Promise<string> {
  if (!Buffer.isBuffer(content)) throw new TypeError('a chunk of a log holds no bytes');
  return (compressed ? await inflate(content, { chunkSize: ZLIB_BUFFER }) : content).toString();
}

function positionOfLine(text: string, line: number): number {
  let position = 0;
  for (let skipped = 0; skipped < line; skipped++) position = text.indexOf('\n', position) + 1;
  return position;
}
