import { stripVTControlCharacters } from 'node:util';
import type { ShellStepOptions } from '../shell/mod.ts';
import type { Step, Stream } from '../steps/mod.ts';
import { LONGEST_OUTPUT } from '../workers/mod.ts';

/** A parser of output that comes line by line. */
export interface LineReader {
  read(line: string): void;
  /** No more lines will come. */
  end(): void;
}

/**
 * Shows the lines of the step's commands to a function, without their colours. Call it before they run.
 *
 * @example
 * observeOutput(step, ['stdout'], (line) => reader.read(line));
 */
export function observeOutput(
  step: Step<Pick<ShellStepOptions, 'stdioLogName'>>,
  streams: readonly Stream[],
  read: (line: string) => void,
): void {
  step.log(step.options.stdioLogName, 'stream').observe((line, stream) => {
    if (streams.includes(stream)) read(plain(line));
  });
}

/**
 * Cuts text that comes in pieces into lines for a reader. Of a line, it keeps 131,072 characters.
 *
 * @example
 * const lines = new LineSplitter(reader);
 * for await (const text of pieces) lines.write(text);
 * lines.end();
 */
export class LineSplitter {
  readonly #reader: LineReader;
  #open = '';
  #isAfterReturn = false;

  constructor(reader: LineReader) {
    this.#reader = reader;
  }

  write(text: string): void {
    if (text === '') return;
    const start = this.#isAfterReturn && text.startsWith('\n') ? 1 : 0;
    this.#isAfterReturn = text.endsWith('\r');
    for (const [index, piece] of text
      .slice(start)
      .split(/\r\n?|\n/)
      .entries()) {
      if (index > 0) this.#endLine();
      this.#open += piece.slice(0, LONGEST_OUTPUT - this.#open.length);
    }
  }

  end(): void {
    if (this.#open !== '') this.#endLine();
    this.#reader.end();
  }

  #endLine(): void {
    this.#reader.read(plain(this.#open));
    this.#open = '';
  }
}

function plain(line: string): string {
  const text = line.startsWith('\uFEFF') ? line.slice(1) : line;
  return text.includes('\u001b') ? stripVTControlCharacters(text) : text;
}
