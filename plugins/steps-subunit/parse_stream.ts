import { decodeReport, LineSplitter, StepFailure, type TestTally } from 'millwright/sdk';
import { packetSize, parsePacket, SIGNATURE } from './packet.ts';
import { PacketReader } from './packet_reader.ts';
import { TextReader } from './text_reader.ts';

/** Reads a file of either version: its packets as version 2, and the text between them as version 1. */
export async function parseStream(
  content: AsyncIterable<Uint8Array>,
  tally: TestTally,
  encoding?: string | null,
): Promise<void> {
  const packets = new PacketReader(tally);
  const lines = new LineSplitter(new TextReader(tally));
  // Packets go with UTF-8 only: in another encoding, their signature may be a letter.
  const isText = Boolean(encoding) && new TextDecoder(encoding ?? 'utf-8').encoding !== 'utf-8';
  const text = isText ? content : withoutPackets(content, packets);
  try {
    for await (const piece of decodeReport(text, { encoding })) lines.write(piece);
  } finally {
    packets.end();
    lines.end();
  }
}

async function* withoutPackets(
  content: AsyncIterable<Uint8Array>,
  packets: PacketReader,
): AsyncGenerator<Uint8Array> {
  let held: Buffer = Buffer.alloc(0);
  /** How many bytes the open character of UTF-8 still has. One of them may equal the signature. */
  let owed = 0;
  for await (const piece of content) {
    held = Buffer.concat([held, piece]);
    while (held.length > 0) {
      let length = 0;
      for (const byte of held) {
        if (byte === SIGNATURE && owed === 0) break;
        owed = owedAfter(byte, owed);
        length++;
      }
      if (length > 0) yield held.subarray(0, length);
      held = held.subarray(length);
      const size = packetSize(held);
      if (size === undefined || size > held.length) break;
      packets.read(parsePacket(held.subarray(0, size)));
      held = held.subarray(size);
    }
  }
  if (held.length > 0) throw new StepFailure('ends in the middle of a packet');
}

function owedAfter(byte: number, owed: number): number {
  if (byte < 0x80) return 0;
  if (byte < 0xc0) return Math.max(0, owed - 1);
  return byte < 0xe0 ? 1 : byte < 0xf0 ? 2 : 3;
}
