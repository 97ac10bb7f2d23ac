import { decodeText } from '../plugin/mod.ts';

/**
 * The ways to read a diff, likeliest first, as Latin-1 so that every byte survives. An editor or a
 * shell may have added a byte-order mark, saved it as UTF-16 or ended every line with CRLF. In the
 * last case, only the files that it applies to can tell whether the CRs were meant.
 */
export function diffReadings(body: Uint8Array): string[] {
  const raw = Buffer.from(body).toString('latin1');
  const isUtf16 = /^(\xff\xfe|\xfe\xff)/.test(raw);
  const bytes = isUtf16 ? Buffer.from(decodeText(body)).toString('latin1') : raw;
  const text = bytes.replace(/^\xef\xbb\xbf/, '');
  if (text.trim() === '') return [];
  const isAllCrlf = text.includes('\r\n') && !/(^|[^\r])\n/.test(text);
  const ended = text.endsWith('\n') ? text : `${text}${isAllCrlf ? '\r\n' : '\n'}`;
  return isAllCrlf ? [ended.replaceAll('\r\n', '\n'), ended] : [ended];
}
