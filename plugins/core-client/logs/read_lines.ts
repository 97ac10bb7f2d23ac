import { stripVTControlCharacters } from 'node:util';
import { printable } from 'millwright/sdk';
import type { Api } from '../api.ts';
import type { Item } from '../records.ts';

const PAGE = 5000;
const STREAMS: Readonly<Record<string, string>> = { o: 'stdout', e: 'stderr', h: 'header' };

interface Line {
  readonly stream: string;
  readonly text: string;
}

/** A page of a log's lines. */
export async function readLines(api: Api, log: Item<'logs'>, offset: number): Promise<Line[]> {
  const path = `logs/${log.logid}/contents?offset=${offset}&limit=${PAGE}`;
  const lines = (await api.one('logchunks', path)).content.split('\n').slice(0, -1);
  return lines.map((text) =>
    log.type === 's'
      ? { stream: STREAMS[text.charAt(0)] ?? 'stdout', text: text.slice(1) }
      : { stream: 'stdout', text },
  );
}

export function withoutEscapes(line: string): string {
  return printable(stripVTControlCharacters(line));
}

/** Keeps a line's colours and tabs, and nothing else that a terminal would obey. */
export function withColoursOnly(line: string): string {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: a colour begins with ESC
  const parts = line.split(/(\x1b\[[\d;:]*m|\t)/);
  const shown = parts
    .map((part, index) => (index % 2 === 1 ? part : withoutEscapes(part)))
    .join('');
  return shown.includes('\x1b') ? `${shown}\x1b[0m` : shown;
}
