import { cutText, type LogRecord, type Store } from 'millwright/sdk';

// biome-ignore lint/suspicious/noControlCharactersInRegex: it finds a terminal's colour codes
const COLOUR_CODE = /\u001b\[[0-9;?]*[A-Za-z]/g;
const LINES_PER_READ = 2000;

/** The lines of a log from its end backwards, without their channel letters. */
async function* linesFromEnd(
  store: Store,
  log: LogRecord,
): AsyncIterable<{ text: string; isHeader: boolean }> {
  const isStream = log.type === 'stream';
  // Reads begin small, so that a few lines of a log with long lines cost little.
  for (let end = log.lineCount, count = 50; end > 0; count = Math.min(LINES_PER_READ, count * 2)) {
    const firstLine = Math.max(0, end - count);
    const lines: string[] = [];
    for await (const piece of store.readLog(log.id, { firstLine, lineCount: end - firstLine })) {
      lines.push(...piece.split('\n').slice(0, -1));
    }
    for (const line of lines.reverse()) {
      yield { text: isStream ? line.slice(1) : line, isHeader: isStream && line.startsWith('h') };
    }
    end = firstLine;
  }
}

/** As many whole lines from the end of a log as fit. */
export async function logTail(
  store: Store,
  log: LogRecord,
  mostBytes: number,
): Promise<{ text: string; isWhole: boolean }> {
  const lines: string[] = [];
  let room = mostBytes;
  for await (const { text } of linesFromEnd(store, log)) {
    room -= Buffer.byteLength(text) + 1;
    if (room < 0) break;
    lines.push(`${text}\n`);
  }
  return { text: lines.reverse().join(''), isWhole: room >= 0 };
}

/** The last lines that a command printed, with what the worker said of its end, fit for quoting. */
export async function lastLines(store: Store, log: LogRecord, count: number): Promise<string[]> {
  const lines: string[] = [];
  let hasOutput = false;
  for await (const { text, isHeader } of linesFromEnd(store, log)) {
    if (isHeader && (hasOutput || text.startsWith(' '))) break;
    hasOutput ||= !isHeader;
    const readable = text.replace(COLOUR_CODE, '').replace(/(?!\t)\p{Cc}/gu, '');
    if (lines.push(cutText(readable, { characters: 300 })) === count) break;
  }
  // A command's first header lines list its environment, which is not for a mailing list. With no
  // output to part them from the closing ones, only the very last is sure to be none of them.
  return hasOutput ? lines.reverse() : lines.slice(0, 1);
}
