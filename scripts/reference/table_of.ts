import type { Row } from './rows_of.ts';

/** Options as a Markdown table. */
export function tableOf(rows: readonly Row[], heading = 'Option'): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((it) => it.replaceAll('|', '\\|')).join(' | ')} |`.replace(/ {2,}/g, ' ');
  // Outside code, a page would take `<name>` for a tag and `*` for emphasis.
  const plain = (text: string): string =>
    text.replace(/`[^`]*`|[<*]/g, (found) => (found.length > 1 ? found : `\\${found}`));
  return [
    line([heading, 'Type', 'Default', 'Meaning']),
    line(['---', '---', '---', '---']),
    ...rows.map((it) => line([`\`${it.name}\``, it.type, it.fallback, plain(it.meaning)])),
  ].join('\n');
}
