import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Clock, deferred } from '../mod.ts';

interface Timer {
  readonly at: number;
  act(): void;
}

/**
 * A clock that moves only when it is told to.
 *
 * @example
 * const clock = new FakeClock('2026-03-29T00:00:00Z');
 * const master = await startMaster(config, { clock });
 * await clock.timerSet(60);
 * await clock.advance(60);
 */
export class FakeClock implements Clock {
  #now: number;
  readonly #timers = new Set<Timer>();
  #changed = deferred<void>();

  constructor(start = '2026-01-01T00:00:00Z') {
    this.#now = Date.parse(start) / 1000;
  }

  now(): number {
    return this.#now;
  }

  after(seconds: number, act: () => void): () => void {
    const timer = { at: this.#now + Math.max(0, seconds), act };
    this.#timers.add(timer);
    this.#changed.resolve();
    this.#changed = deferred();
    return () => this.#timers.delete(timer);
  }

  /** Resolves once a timer is due in exactly this many seconds, so that moving on cannot miss it. */
  async timerSet(seconds: number): Promise<void> {
    const isIt = ({ at }: Timer): boolean => Math.abs(at - this.#now - seconds) < 0.001;
    while (![...this.#timers].some(isIt)) await this.#changed.promise;
  }

  /** Moves on, and fires the timers on the way in order. It does not wait for their I/O. */
  async advance(seconds: number): Promise<void> {
    const end = this.#now + seconds;
    for (;;) {
      const [next] = [...this.#timers].filter(({ at }) => at <= end).sort((a, b) => a.at - b.at);
      if (next === undefined) break;
      this.#timers.delete(next);
      this.#now = Math.max(this.#now, next.at);
      next.act();
      await nextTurn();
    }
    this.#now = end;
  }
}
