import { decodeText } from 'millwright/sdk';

const HEADER = /^(?:diff --git |--- .*\r?\n\+\+\+ ).*(\r?)\n/m;

/**
 * Undoes what an editor, a shell or a terminal did to a saved diff, and guesses its level. The bytes
 * of the files' own lines stay as they are. It returns nothing for what is no unified diff.
 */
export function cleanDiff(saved: Buffer): { patch: Buffer; level: number } | undefined {
  const isUtf16 = ['fffe', 'feff'].includes(saved.toString('hex', 0, 2));
  // One character for each byte, since the patched files may be in any encoding.
  let text = (isUtf16 ? Buffer.from(decodeText(saved)) : saved)
    .toString('latin1')
    .replace(/^\xef\xbb\xbf/, '');
  // biome-ignore lint/suspicious/noControlCharactersInRegex: colours are what it looks for
  if (text.startsWith('\x1b[')) text = text.replace(/\x1b\[[\d;]*m/g, '');
  const header = HEADER.exec(text);
  if (header === null) return undefined;
  // A tool ends its headers with LF even for a CRLF file, so CRLF there was added afterwards.
  const wasConverted = header[1] === '\r';
  if (!text.endsWith('\n')) text += '\n';
  if (wasConverted) text = text.replaceAll('\r\n', '\n');
  return { patch: Buffer.from(text, 'latin1'), level: levelOf(text) };
}

/** 1 if the two sides lie in different top folders, such as `a` and `b`, and otherwise 0. */
function levelOf(text: string): number {
  if (/^diff --git "?a\/.* "?b\//m.test(text)) return 1;
  const sides = /^--- "?([^/\t\n]*\/)?.*\r?\n\+\+\+ "?([^/\t\n]*\/)?/m.exec(text);
  const [, before, after] = sides ?? [];
  if (before === undefined || after === undefined || before === after) return 0;
  // "/" is the top of /dev/null, which says nothing.
  if (before === '/' || after === '/') return before === 'a/' || after === 'b/' ? 1 : 0;
  return 1;
}
