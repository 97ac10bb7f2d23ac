import { createReadStream } from 'node:fs';
import { readlink } from 'node:fs/promises';
import { type Entry, walk } from './walk.ts';

const BLOCK = 512;
const NAME_FIELD = 100;
/** The most that eleven octal digits hold. */
const LARGEST_NUMBER = 8 ** 11 - 1;
const NOTHING = Buffer.alloc(0);

interface Header {
  readonly type: '0' | '2' | '5' | 'x';
  readonly name: Buffer;
  readonly target: Buffer;
  readonly size: number;
  readonly mode: number;
  readonly modifiedAt: number;
}

/** A folder's files, folders and symbolic links as a POSIX (pax) archive. */
export async function* tarArchive(folder: string): AsyncIterable<Uint8Array> {
  for (const entry of walk(Buffer.from(folder))) {
    const header = await headerOf(entry);
    if (header === undefined) continue;
    yield Buffer.concat([...extension(header), encodeHeader(header)]);
    if (header.size === 0) continue;
    let missing = header.size;
    const range = { end: header.size - 1, highWaterMark: 256 * 1024 };
    for await (const chunk of createReadStream(entry.path, range)) {
      missing -= chunk.length;
      yield chunk;
    }
    if (missing > 0) throw new Error(`${entry.path} shrank while it was read`);
    yield padding(header.size);
  }
  yield Buffer.alloc(2 * BLOCK);
}

async function headerOf({ path, name, status }: Entry): Promise<Header | undefined> {
  const modifiedAt = Math.floor(status.mtimeMs / 1000);
  const plain = { name, target: NOTHING, size: 0, mode: status.mode & 0o7777, modifiedAt };
  if (status.isFile()) return { ...plain, type: '0', size: status.size };
  if (status.isDirectory()) {
    return { ...plain, type: '5', name: Buffer.concat([name, Buffer.from('/')]) };
  }
  if (!status.isSymbolicLink()) return undefined;
  return { ...plain, type: '2', target: await readlink(path, 'buffer') };
}

/** The blocks that hold what does not fit into a header's own fields. */
function extension(header: Header): Buffer[] {
  const { name, target, size } = header;
  const body = Buffer.concat([
    name.length > NAME_FIELD ? paxRecord('path', name) : NOTHING,
    target.length > NAME_FIELD ? paxRecord('linkpath', target) : NOTHING,
    size > LARGEST_NUMBER ? paxRecord('size', Buffer.from(String(size))) : NOTHING,
  ]);
  if (body.length === 0) return [];
  const own = { name: Buffer.from('PaxHeader'), target: NOTHING, size: body.length };
  return [encodeHeader({ ...header, ...own, type: 'x' }), body, padding(body.length)];
}

function paxRecord(key: string, value: Buffer): Buffer {
  // The length counts its own digits.
  const rest = key.length + value.length + 3;
  const length = rest + String(rest + String(rest).length).length;
  return Buffer.concat([Buffer.from(`${length} ${key}=`), value, Buffer.from('\n')]);
}

function encodeHeader({ type, name, target, size, mode, modifiedAt }: Header): Buffer {
  const block = Buffer.alloc(BLOCK);
  const writeOctal = (value: number, at: number, digits: number): void => {
    const fitting = Math.max(0, Math.min(value, LARGEST_NUMBER));
    block.write(`${fitting.toString(8).padStart(digits, '0')}\0`, at);
  };
  name.copy(block, 0, 0, NAME_FIELD);
  writeOctal(mode, 100, 7);
  writeOctal(0, 108, 7);
  writeOctal(0, 116, 7);
  writeOctal(size, 124, 11);
  writeOctal(modifiedAt, 136, 11);
  block.fill(' ', 148, 156);
  block.write(type, 156);
  target.copy(block, 157, 0, NAME_FIELD);
  block.write('ustar\x0000', 257);
  const checksum = block.reduce((sum, byte) => sum + byte, 0);
  writeOctal(checksum, 148, 6);
  return block;
}

function padding(size: number): Buffer {
  return Buffer.alloc((BLOCK - (size % BLOCK)) % BLOCK);
}
