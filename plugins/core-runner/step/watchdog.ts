import { type Clock, deferred } from 'millwright/sdk';

/** Seconds that a step gets to wind up after its signal has aborted and its commands have ended. */
const TIME_TO_WIND_UP = 5;

/** Notices a step that does nothing and waits for nothing. */
export class Watchdog {
  readonly #clock: Clock;
  readonly #bitten = deferred<void>();
  #limit: number;
  #waits = 0;
  #lastActivity = 0;
  #isWindingUp = false;
  #cancel: (() => void) | undefined;

  constructor(clock: Clock, limit: number) {
    this.#clock = clock;
    this.#limit = limit;
  }

  /** Resolves when the step should be given up. */
  get bitten(): Promise<void> {
    return this.#bitten.promise;
  }

  start(): void {
    this.#lastActivity = this.#clock.now();
    this.#checkIn(this.#limit);
  }

  stop(): void {
    this.#cancel?.();
    this.#cancel = undefined;
  }

  noteActivity(): void {
    if (!this.#isWindingUp) this.#lastActivity = this.#clock.now();
  }

  /** The step is not idle while it waits for this. */
  async during<Value>(promise: Promise<Value>): Promise<Value> {
    this.#waits++;
    try {
      return await promise;
    } finally {
      this.#waits--;
      this.#lastActivity = this.#clock.now();
    }
  }

  windUp(): void {
    this.#isWindingUp = true;
    this.#limit = Math.min(this.#limit, TIME_TO_WIND_UP);
    if (this.#cancel !== undefined) this.start();
  }

  bite(): void {
    this.#bitten.resolve();
  }

  #checkIn(seconds: number): void {
    this.#cancel?.();
    this.#cancel = this.#clock.after(seconds, () => {
      const left =
        this.#waits > 0 ? this.#limit : this.#lastActivity + this.#limit - this.#clock.now();
      if (left > 0.001) this.#checkIn(left);
      else this.bite();
    });
  }
}
