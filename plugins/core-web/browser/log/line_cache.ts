import type { LogRow } from '../../wire/rows.ts';
import { readView } from '../data/use_live.ts';
import { type Look, parseAnsi, type Run } from './ansi.ts';

interface Line {
  /** `o`, `e` or `h`: standard output, standard error, or a header. */
  readonly stream: string;
  readonly runs: readonly Run[];
}

interface Block {
  readonly lines: Line[];
  /** What each stream's last line left in force. */
  readonly looks: Record<string, Look>;
}

const BLOCK_SIZE = 250;
const MOST_BLOCKS = 40;
const RETRY_MS = 1000;

/** The lines of a log near where its reader is. One request is under way at a time, for what is wanted now. */
export class LineCache {
  /** The length of the longest line so far. */
  widest = 0;
  readonly #log: Pick<LogRow, 'id' | 'type'>;
  readonly #onLoad: () => void;
  readonly #blocks = new Map<number, Block>();
  #wanted = { from: 0, to: 0 };
  #isLoading = false;

  constructor(log: Pick<LogRow, 'id' | 'type'>, onLoad: () => void) {
    this.#log = log;
    this.#onLoad = onLoad;
  }

  get(number: number): Line | undefined {
    return this.#blocks.get(Math.floor(number / BLOCK_SIZE))?.lines[number % BLOCK_SIZE];
  }

  /** Loads the lines from `from` up to `to`, in place of any that were wanted before. */
  want(from: number, to: number): void {
    this.#wanted = { from, to };
    if (!this.#isLoading) void this.#load();
  }

  /** What is in sight lies in the middle of what is wanted, so that comes first. */
  #firstMissing(): number | undefined {
    const { from, to } = this.#wanted;
    for (let step = 0; step < to - from; step++) {
      const number = from + ((step + ((to - from) >> 1)) % (to - from));
      if (this.get(number) === undefined) return Math.floor(number / BLOCK_SIZE);
    }
    return undefined;
  }

  async #load(): Promise<void> {
    this.#isLoading = true;
    for (let index = this.#firstMissing(); index !== undefined; index = this.#firstMissing()) {
      const block = this.#blocks.get(index) ?? { lines: [], looks: {} };
      const known = block.lines.length;
      const range = { from: index * BLOCK_SIZE + known, count: BLOCK_SIZE - known };
      const answer = await readView('lines', { id: this.#log.id, ...range }).catch(() => undefined);
      if (answer?.lines.length) this.#keep(index, block, answer.lines);
      else await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
    this.#isLoading = false;
  }

  #keep(index: number, block: Block, texts: readonly string[]): void {
    for (const text of texts) {
      const [stream, rest] =
        this.#log.type === 'stream' ? [text.charAt(0), text.slice(1)] : ['o', text];
      const { runs, look } = parseAnsi(rest, block.looks[stream]);
      block.looks[stream] = look;
      block.lines.push({ stream, runs });
      this.widest = Math.max(
        this.widest,
        runs.reduce((sum, run) => sum + run.text.length, 0),
      );
    }
    this.#blocks.set(index, block);
    const byDistance = [...this.#blocks.keys()].sort(
      (a, b) => Math.abs(a - index) - Math.abs(b - index),
    );
    for (const far of byDistance.slice(MOST_BLOCKS)) this.#blocks.delete(far);
    this.#onLoad();
  }
}
