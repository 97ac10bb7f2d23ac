import { Excerpt } from 'millwright/sdk';

const SIZE = /^[\da-f]{1,8}$/i;

/** The text in brackets after an outcome, in version 1. */
export class Details {
  readonly message = new Excerpt();
  readonly #isMultipart: boolean;
  #expected: 'type' | 'name' | 'chunk' = 'type';
  /** The bytes that the open chunk still has. */
  #left = 0;
  #previous = '';

  constructor(isMultipart: boolean) {
    this.#isMultipart = isMultipart;
  }

  /** Returns whether more lines belong to them. */
  read(line: string): boolean {
    if (!this.#isMultipart) {
      if (line !== ']') this.message.addLine(line.startsWith(' ]') ? line.slice(1) : line);
      return line !== ']';
    }
    // A log has lost its carriage returns and its secrets, so sizes alone could run past the end.
    if (line === ']' && (this.#expected === 'type' || this.#previous.endsWith('0'))) return false;
    this.#previous = line;
    if (this.#expected === 'type') this.#expected = 'name';
    else if (this.#expected === 'name') this.#expected = 'chunk';
    else this.#readChunk(line);
    return true;
  }

  #readChunk(line: string): void {
    const bytes = Buffer.from(line);
    const rest = bytes.toString('utf8', this.#left);
    if (!SIZE.test(rest)) {
      this.message.addLine(line);
      this.#left = Math.max(0, this.#left - bytes.length - 1);
      return;
    }
    const last = bytes.toString('utf8', 0, this.#left);
    this.#left = Number.parseInt(rest, 16);
    this.message.add(this.#left === 0 && last !== '' ? `${last}\n` : last);
    if (this.#left === 0) this.#expected = 'type';
  }
}
