import { StepFailure } from 'millwright/sdk';

/** Counts the bytes of a transfer, and fails the step beyond `maxSize`. */
export class SizeLimit {
  /** How many bytes have passed. */
  size = 0;
  readonly #name: string;
  readonly #maxSize: number;

  constructor(name: string, maxSize: number | null | undefined) {
    this.#name = name;
    this.#maxSize = maxSize ?? Number.POSITIVE_INFINITY;
  }

  check(size: number): void {
    if (size <= this.#maxSize) return;
    throw new StepFailure(`${this.#name} is larger than maxSize, ${this.#maxSize} bytes`);
  }

  async *watch(content: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const chunk of content) {
      this.size += chunk.length;
      this.check(this.size);
      yield chunk;
    }
  }
}
