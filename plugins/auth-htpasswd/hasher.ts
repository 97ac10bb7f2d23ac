import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { HttpError } from 'millwright/sdk';

const MOST_WAITING = 32;

/** Compares passwords one after another in a thread, so that builds and pages do not wait for bcrypt. */
export class Hasher {
  readonly #signal: AbortSignal;
  #thread: Worker | undefined;
  #turns: Promise<unknown> = Promise.resolve();
  #waiting = 0;

  constructor(signal: AbortSignal) {
    this.#signal = signal;
  }

  async matches(password: string, hash: string): Promise<boolean> {
    if (this.#waiting >= MOST_WAITING) {
      throw new HttpError(503, 'too many sign-ins are under way. Try again in a moment.');
    }
    this.#waiting++;
    const turn = this.#turns.then(() => this.#compare(password, hash));
    this.#turns = turn.catch(() => {});
    return turn;
  }

  async #compare(password: string, hash: string): Promise<boolean> {
    try {
      this.#signal.throwIfAborted();
      this.#thread ??= new Worker(new URL('./hashing_thread.js', import.meta.url), {
        execArgv: [],
      });
      this.#thread.postMessage({ password, hash });
      const [answer] = await once(this.#thread, 'message', { signal: this.#signal });
      return answer === true;
    } catch (error) {
      this.#endThread();
      throw error;
    } finally {
      // Sign-ins are rare, and an idle thread would hold some megabytes.
      if (--this.#waiting === 0) this.#endThread();
    }
  }

  #endThread(): void {
    void this.#thread?.terminate();
    this.#thread = undefined;
  }
}
