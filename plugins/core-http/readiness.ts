import { abortable, deferred, type Host, HttpError } from 'millwright/sdk';

/** Holds requests back while the master could give them only a wrong answer. */
export class Readiness {
  readonly #host: Host;
  readonly #signal: AbortSignal;
  #hasBeenReady = false;
  #next = deferred<void>();

  constructor(host: Host, signal: AbortSignal) {
    this.#host = host;
    this.#signal = signal;
    host.onSettled(() => {
      this.#hasBeenReady = true;
      this.#next.resolve();
      this.#next = deferred();
    }, signal);
  }

  /** Waits until the master has been ready once. */
  async first(): Promise<void> {
    if (!this.#hasBeenReady || this.#host.stopping.aborted) await this.settled();
  }

  /** Waits for the end of a start or reconfiguration, and says whether there was one. */
  async settled(): Promise<boolean> {
    if (this.#host.isSettled()) return false;
    try {
      await abortable(abortable(this.#next.promise, this.#host.stopping), this.#signal);
      return true;
    } catch {
      throw new HttpError(503, 'the master is stopping');
    }
  }
}
