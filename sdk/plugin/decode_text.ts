/**
 * Reads a text file as people save it: UTF-8, or UTF-16 with a byte-order mark. The mark is dropped.
 *
 * @example
 * const password = decodeText(await readFile(path)).trim();
 */
export function decodeText(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  return new TextDecoder().decode(bytes);
}
