import { type Clock, type Logger, messageOf, onAbort, withDeadline } from 'millwright/sdk';

/** In seconds. */
const PATIENCE = 10;

type Finish = () => Promise<unknown>;

/** What a clean shutdown waits for after the last build, so that its result gets out. */
export class LastWords {
  readonly #entries = new Set<{ readonly finish: Finish }>();

  add(finish: Finish, signal: AbortSignal): void {
    const entry = { finish };
    this.#entries.add(entry);
    onAbort(signal, () => this.#entries.delete(entry));
  }

  /** Never rejects. */
  async hear(clock: Clock, log: Logger): Promise<void> {
    const heard = [...this.#entries].map(({ finish }) =>
      withDeadline(clock, PATIENCE, 'telling of the last builds', finish).catch((error: unknown) =>
        log.warn(messageOf(error)),
      ),
    );
    await Promise.all(heard);
  }
}
