import type { WorkerSocket } from 'millwright/sdk';

const WINDOW = 4 * 1024 * 1024;

/**
 * Counts a command's output, and stops reading the socket while too much of it is not stored. The
 * protocol has no means to hold back one command, or to make a program wait.
 */
export class OutputWindow {
  isClosed = false;
  readonly #socket: WorkerSocket;
  #offset = 0;
  #resume: (() => void) | undefined;
  #stored = 0;

  constructor(socket: WorkerSocket) {
    this.#socket = socket;
  }

  /** Returns the offset after so many more characters. */
  advance(length: number): number {
    this.#offset += length;
    if (this.#offset - this.#stored > WINDOW) this.#resume ??= this.#socket.pause();
    return this.#offset;
  }

  acknowledge(offset: number): void {
    this.#stored = Math.max(this.#stored, offset);
    if (this.#offset - this.#stored <= WINDOW) this.#open();
  }

  close(): void {
    this.isClosed = true;
    this.#open();
  }

  #open(): void {
    this.#resume?.();
    this.#resume = undefined;
  }
}
