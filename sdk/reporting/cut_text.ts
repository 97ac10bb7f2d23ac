import { fingerprint } from '../plugin/mod.ts';

/** How long a text may be. Characters are counted as UTF-16 units, which no receiver exceeds. */
export type TextLimit = { readonly bytes: number } | { readonly characters: number };

const ELLIPSIS = '…';

/**
 * Shortens a text to a limit, and ends it with `…` if anything was cut. It never cuts inside a
 * character as a reader sees it: an accent stays with its letter, and a flag stays whole.
 *
 * @example
 * cutText('größer als', { bytes: 8 }); // 'grö…'
 */
export function cutText(text: string, limit: TextLimit): string {
  const [most, sizeOf]: [number, (part: string) => number] =
    'bytes' in limit ? [limit.bytes, Buffer.byteLength] : [limit.characters, (it) => it.length];
  if (sizeOf(text) <= most) return text;
  let room = most - sizeOf(ELLIPSIS);
  if (room < 0) return '';
  let end = 0;
  for (const codePoint of text) {
    room -= sizeOf(codePoint);
    if (room < 0) break;
    end += codePoint.length;
  }
  const straddling = new Intl.Segmenter().segment(text.slice(0, end + 2)).containing(end);
  return text.slice(0, straddling?.index ?? end) + ELLIPSIS;
}

/** Shortens a name to so many characters, so that different names stay different. */
export function cutName(name: string, characters: number): string {
  if (name.length <= characters) return name;
  return cutText(name, { characters: characters - 8 }) + fingerprint(name).slice(0, 8);
}

/**
 * Makes a text safe for a header or a line of a protocol: line breaks and control characters
 * become one space.
 *
 * @example
 * oneLine('main\r\nBcc: x'); // 'main Bcc: x'
 */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ').trim();
}
