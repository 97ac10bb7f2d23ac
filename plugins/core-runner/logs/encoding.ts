import { createRequire } from 'node:module';
import type iconvLite from 'iconv-lite';
import { type ShellPrimitive, UserError } from 'millwright/sdk';

/**
 * How to tell a worker to decode output. One-byte encodings go as a table, since its `TextDecoder`
 * lacks those of the Windows console, such as cp437.
 */
export function encodingFor(name: string): ShellPrimitive['encoding'] {
  if (/^utf-?8$/i.test(name)) return 'utf-8';
  const iconv: typeof iconvLite = createRequire(import.meta.url)('iconv-lite');
  if (iconv.encodingExists(name)) {
    const bytes = Array.from({ length: 256 }, (_, byte) => byte);
    const pairs = Buffer.from(bytes.flatMap((byte) => [byte, 0xa1]));
    const isOneByte = iconv.decode(pairs, name).length === pairs.length;
    if (isOneByte) return { table: iconv.decode(Buffer.from(bytes), name) };
  }
  try {
    return new TextDecoder(name).encoding;
  } catch {
    throw new UserError(`logEncoding: no encoding is named ${JSON.stringify(name)}`);
  }
}

export function isEncoding(name: string): boolean {
  try {
    return Boolean(encodingFor(name));
  } catch {
    return false;
  }
}
