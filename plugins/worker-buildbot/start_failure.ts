const OPENING = /^Upon execvpe /;
const LONGEST_REPORT = 4 * 1024 * 1024;

/**
 * Where a program cannot be started, the worker's child prints a Python traceback in its place and
 * exits with 1. That lists the arguments in an escaped form, in which no secret would be found, so
 * a stream that opens in that way is held back until it is clear what it is.
 */
export class StartFailure {
  #held: string | undefined = '';

  /** Returns what can be passed on. */
  push(text: string): string {
    if (this.#held === undefined) return text;
    this.#held += text;
    const mayBe = this.#held === '' || OPENING.test(this.#held);
    return mayBe && this.#held.length <= LONGEST_REPORT ? '' : this.release();
  }

  /** Why the program did not start, if that is what the stream said. */
  get cause(): string | undefined {
    if (this.#held === undefined || !OPENING.test(this.#held)) return undefined;
    const cause = /^\w+: \[Errno \d+\] ([^:\r\n]+)/m.exec(this.#held)?.[1]?.toLowerCase();
    return cause === 'no such file or directory'
      ? 'no such program'
      : (cause ?? 'it did not start');
  }

  release(): string {
    const text = this.#held ?? '';
    this.#held = undefined;
    return text;
  }
}
