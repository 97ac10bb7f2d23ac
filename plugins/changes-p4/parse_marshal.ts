import { UserError } from 'millwright/sdk';

/** One record of p4's tagged output. */
export type P4Record = ReadonlyMap<string, string>;

/**
 * Reads what `p4 -G` prints: dictionaries of strings and integers in Python's marshal format. Unlike
 * p4's text, it gives each length, so no description can pass for another field.
 */
export function parseMarshal(output: Buffer, decode: (bytes: Buffer) => string): P4Record[] {
  let at = 0;
  const refuse = (): never => {
    throw new UserError(`p4's answer cannot be read at byte ${at}`);
  };
  function take(count: number): Buffer {
    if (count < 0 || at + count > output.length) refuse();
    at += count;
    return output.subarray(at - count, at);
  }
  const tag = (): string => take(1).toString('latin1');
  function value(type: string): string {
    if (type === 'i') return String(take(4).readInt32LE());
    return type === 's' ? decode(take(take(4).readInt32LE())) : refuse();
  }
  const records: P4Record[] = [];
  while (at < output.length) {
    if (tag() !== '{') refuse();
    const record = new Map<string, string>();
    for (let type = tag(); type !== '0'; type = tag()) record.set(value(type), value(tag()));
    records.push(record);
  }
  return records;
}
