import { ProtocolError } from 'millwright/sdk/protocol';

const MOST_VALUES = 1_000_000;

/** Bytes after the first, for the types 0xca to 0xd8: floats, integers and fixed extensions. */
const FIXED = [4, 8, 1, 2, 4, 8, 1, 2, 4, 8, 2, 3, 5, 9, 17];

/**
 * Refuses a msgpack message of very many values. The decoder makes room for an array as soon as it
 * reads its length, so a few nested ones that lie about theirs would take gigabytes.
 */
export function checkSize(bytes: Buffer): void {
  let at = 0;
  const read = (width: number): number => {
    if (at + width > bytes.length) throw new ProtocolError('a message is cut short');
    at += width;
    return bytes.readUIntBE(at - width, width);
  };
  const skip = (count: number): number => {
    at += count;
    return 0;
  };
  /** Steps over one value's own bytes, and returns how many values it holds. */
  const step = (type: number): number => {
    if (type < 0x80 || type >= 0xe0) return 0;
    if (type < 0x90) return 2 * (type - 0x80);
    if (type < 0xa0) return type - 0x90;
    if (type < 0xc0) return skip(type - 0xa0);
    if (type < 0xc4) return 0;
    if (type < 0xc7) return skip(read(2 ** (type - 0xc4)));
    if (type < 0xca) return skip(read(2 ** (type - 0xc7)) + 1);
    if (type < 0xd9) return skip(FIXED[type - 0xca] ?? 0);
    if (type < 0xdc) return skip(read(2 ** (type - 0xd9)));
    return read(type % 2 === 0 ? 2 : 4) * (type < 0xde ? 1 : 2);
  };
  for (let [seen, announced] = [0, 1]; seen < announced; seen++) {
    announced += step(read(1));
    if (announced > MOST_VALUES) {
      throw new ProtocolError(`a message has more than ${MOST_VALUES} values`);
    }
  }
  if (at !== bytes.length) throw new ProtocolError('a message is not one msgpack value');
}
