import { crc32 } from 'node:zlib';
import { StepFailure } from 'millwright/sdk';

/** The first byte of a packet of version 2. */
export const SIGNATURE = 0xb3;

const LARGEST = 4 * 1024 * 1024;
const SMALLEST = 8;
const HAS = { id: 0x800, route: 0x400, time: 0x200, tags: 0x80, file: 0x40, mime: 0x20 };
const STATUSES = [
  'none',
  'exists',
  'inprogress',
  'success',
  'uxsuccess',
  'skip',
  'fail',
  'xfail',
] as const;

/** An event of version 2. */
export interface Packet {
  readonly status: (typeof STATUSES)[number];
  readonly id: string | undefined;
  /** Tells apart the same test on several runners. */
  readonly route: string;
  readonly time: number | undefined;
  /** A piece of an attachment, if that is text. */
  readonly text: string;
}

/** The size of the packet that begins these bytes, or nothing if they are too few to tell. */
export function packetSize(bytes: Buffer): number | undefined {
  if (bytes.length < SMALLEST) return undefined;
  if (bytes.readUInt8(1) >> 4 !== 2) throw new StepFailure('has a packet of an unknown version');
  const size = new Fields(bytes.subarray(3)).number();
  if (size < SMALLEST || size > LARGEST) throw new StepFailure(`has a packet of ${size} bytes`);
  return size;
}

/** Reads one whole packet. */
export function parsePacket(bytes: Buffer): Packet {
  const body = bytes.subarray(0, -4);
  if (crc32(body) !== bytes.readUInt32BE(body.length)) {
    throw new StepFailure('has a packet with a wrong checksum');
  }
  const flags = body.readUInt16BE(1);
  const fields = new Fields(body.subarray(3));
  fields.number();
  const time = flags & HAS.time ? fields.take(4).readUInt32BE() + fields.number() / 1e9 : undefined;
  const id = flags & HAS.id ? fields.text() : undefined;
  for (let tags = flags & HAS.tags ? fields.number() : 0; tags > 0; tags--) fields.text();
  const mime = flags & HAS.mime ? fields.text() : 'text/plain';
  const [, content = ''] = flags & HAS.file ? [fields.text(), fields.text()] : [];
  const route = flags & HAS.route ? fields.text() : '';
  const text = mime.startsWith('text/') ? content : '';
  return { status: STATUSES[flags & 7] ?? 'none', id, route, time, text };
}

class Fields {
  #rest: Buffer;

  constructor(bytes: Buffer) {
    this.#rest = bytes;
  }

  take(count: number): Buffer {
    if (count > this.#rest.length) throw new StepFailure('has a packet that its fields overrun');
    const taken = this.#rest.subarray(0, count);
    this.#rest = this.#rest.subarray(count);
    return taken;
  }

  /** The top two bits say how many more bytes follow. */
  number(): number {
    const first = this.take(1).readUInt8();
    return this.take(first >> 6).reduce((value, byte) => value * 256 + byte, first & 0x3f);
  }

  text(): string {
    return this.take(this.number()).toString();
  }
}
