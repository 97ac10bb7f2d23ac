/**
 * A worker sends whole lines only, and makes up a line end for the last. It does put a `\n` wherever
 * the master's pattern matches, though. This one doubles each real `\n`, and adds a single one to a
 * read that ends within a line. So nothing waits in the worker, and nothing real is changed.
 */
export const NEWLINE_PATTERN = String.raw`(?=\n)|(?<=[^\n])\Z`;

/** Undoes `NEWLINE_PATTERN` for one stream: of each run of `\n`, half are real, rounded down. */
export class ExactText {
  #hasOddOne = false;

  push(piece: string): string {
    const text = this.#hasOddOne ? `\n${piece}` : piece;
    this.#hasOddOne = false;
    return text.replace(/\n\n?/g, (feeds, at: number) => {
      if (feeds.length === 2) return '\n';
      this.#hasOddOne = at === text.length - 1;
      return '';
    });
  }
}
