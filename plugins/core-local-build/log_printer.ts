import type { LogType } from 'millwright/sdk';

/** Resolves when the text is written, so that a slow reader costs no memory. */
export function write(stream: NodeJS.WriteStream, text: string): Promise<void> {
  return new Promise((resolve) => stream.write(text, () => resolve()));
}

/** Prints the lines of one log: a command's standard error as that, and all else as standard output. */
export class LogPrinter {
  lineCount = 0;
  readonly #isStream: boolean;
  readonly #showsEnvironment: boolean;
  #isInEnvironment = false;

  constructor(type: LogType, showsEnvironment: boolean) {
    this.#isStream = type === 'stream';
    this.#showsEnvironment = showsEnvironment;
  }

  /** Takes whole lines, as they are stored. */
  async print(piece: string): Promise<void> {
    const runs: { stream: NodeJS.WriteStream; text: string }[] = [];
    for (const line of piece.split('\n').slice(0, -1)) {
      this.lineCount++;
      if (this.#isStream && this.#isLeftOut(line)) continue;
      const stream = this.#isStream && line.startsWith('e') ? process.stderr : process.stdout;
      const text = `${this.#isStream ? line.slice(1) : line}\n`;
      const last = runs.at(-1);
      if (last?.stream === stream) last.text += text;
      else runs.push({ stream, text });
    }
    for (const { stream, text } of runs) await write(stream, text);
  }

  /** The environment is the developer's own, and would bury the output. */
  #isLeftOut(line: string): boolean {
    this.#isInEnvironment =
      line === 'h environment:' || (this.#isInEnvironment && line.startsWith('h  '));
    return this.#isInEnvironment && !this.#showsEnvironment;
  }
}
