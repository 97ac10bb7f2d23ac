import { type Clock, messageOf } from '../plugin/mod.ts';
import type { Instance } from './instance.ts';

/** An agent tries to connect at least every 5 s, so one that is away for longer is in trouble. */
const RETURN_TIME = 15;

/** What decides whether a running instance is kept. */
export interface Circumstances {
  readonly isConnected: boolean;
  /** A build runs on it. That build decides how long to wait for a lost agent. */
  readonly isHeld: boolean;
  /** No build runs on it, and none waits for it. */
  readonly isIdle: boolean;
  readonly buildWaitTimeout: number;
}

/** Watches over a running instance, and says when and why it is to go. */
export class Vigil {
  readonly #clock: Clock;
  readonly #instance: Instance;
  readonly #retire: (why: string) => void;
  #idleSince: number | undefined;
  #away: { readonly since: number; readonly watching: AbortController } | undefined;
  #cancelTimer: (() => void) | undefined;

  constructor(clock: Clock, instance: Instance, retire: (why: string) => void) {
    this.#clock = clock;
    this.#instance = instance;
    this.#retire = retire;
  }

  update({ isConnected, isHeld, isIdle, buildWaitTimeout }: Circumstances): void {
    const now = this.#clock.now();
    this.#cancelTimer?.();
    this.#idleSince = isIdle ? (this.#idleSince ?? now) : undefined;
    if (isConnected) this.#away?.watching.abort();
    this.#away = isConnected ? undefined : (this.#away ?? { since: now, watching: this.#watch() });

    const ends: { at: number; why: string }[] = [];
    if (this.#idleSince !== undefined && buildWaitTimeout >= 0)
      ends.push({ at: this.#idleSince + buildWaitTimeout, why: 'it is idle' });
    if (this.#away !== undefined && !isHeld)
      ends.push({ at: this.#away.since + RETURN_TIME, why: 'its agent has not come back' });
    const [first] = ends.sort((a, b) => a.at - b.at);
    if (first === undefined) return;
    // At once, or the queue could hand a used instance to the next build.
    if (first.at <= now) this.#retire(first.why);
    else this.#cancelTimer = this.#clock.after(first.at - now, () => this.#retire(first.why));
  }

  end(): void {
    this.#cancelTimer?.();
    this.#away?.watching.abort();
  }

  #watch(): AbortController {
    const watching = new AbortController();
    const { signal } = watching;
    void this.#instance
      .ended({ signal, log: () => {} })
      .catch(messageOf)
      .then((how) => signal.aborted || this.#retire(how));
    return watching;
  }
}
