import { printableJson } from 'millwright/sdk';
import { withColoursOnly } from './read_lines.ts';

/** Writes lines at the reader's pace. Returns false once the reader has gone, as after `| head`. */
export function writeLines(
  lines: readonly { readonly text: string }[],
  json: boolean,
): Promise<boolean> {
  const plain = (text: string): string => (process.stdout.isTTY ? withColoursOnly(text) : text);
  const all = lines.map((line) => `${json ? printableJson(line) : plain(line.text)}\n`).join('');
  return new Promise((resolve) => process.stdout.write(all, (error) => resolve(!error)));
}
