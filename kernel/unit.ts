import { setMaxListeners } from 'node:events';
import {
  detailsOf,
  type Health,
  type Lifecycle,
  type Logger,
  messageOf,
  type Self,
  systemClock,
  UserError,
  withDeadline,
} from '../sdk/plugin/mod.ts';
import type { Injector } from './injector.ts';
import type { Wanted } from './plan.ts';

const START_DEADLINE = 60;
const STOP_DEADLINE = 15;

/** One life of a service or component, from `create` to `stop`. */
export class Unit {
  wanted: Wanted;
  readonly #log: Logger;
  readonly #ending = new AbortController();
  #instance: Lifecycle<unknown> & { readonly api?: unknown } = {};
  #problem: string | null = null;
  #isReady = false;
  #stopped: Promise<void> | undefined;

  constructor(wanted: Wanted, log: Logger) {
    this.wanted = wanted;
    this.#log = log;
    setMaxListeners(0, this.#ending.signal);
  }

  get api(): unknown {
    return this.#instance.api;
  }

  get takesNewOptions(): boolean {
    return this.#instance.reconfigService !== undefined;
  }

  get health(): Health {
    return { kind: this.wanted.kind, name: this.wanted.name, problem: this.#problem };
  }

  /** Leaves nothing running if it fails. */
  async start(injector: Injector): Promise<void> {
    const { definition, name, options } = this.wanted;
    const unit = this;
    const self: Self<unknown> = {
      name,
      get options() {
        return unit.wanted.options;
      },
      log: this.#log,
      signal: this.#ending.signal,
      setProblem: (problem) => this.#setProblem(problem ?? null),
    };
    try {
      await this.#attempt(async () => {
        const asker = 'type' in definition ? definition.type : name;
        const needs = injector.inject(asker, definition.needs);
        const kindNeeds = injector.inject(
          asker,
          'kindNeeds' in definition ? definition.kindNeeds : {},
        );
        this.#instance = definition.create?.(self, needs, kindNeeds) ?? {};
        await this.#instance.reconfigService?.(options);
        await this.#instance.start?.();
      });
    } catch (error) {
      await this.stop();
      throw error;
    }
  }

  async reconfigure(wanted: Wanted): Promise<void> {
    this.wanted = wanted;
    await this.#attempt(() => this.#instance.reconfigService?.(wanted.options));
  }

  /** Calls the `ready` hook, the first time only. Nobody waits for it. */
  ready(): void {
    if (this.#isReady) return;
    this.#isReady = true;
    (async () => this.#instance.ready?.())().catch((error: unknown) => {
      if (!this.#ending.signal.aborted) this.#setProblem(detailsOf(error));
    });
  }

  /** Never fails: a problem is logged, and the rest of the master stops all the same. */
  stop(): Promise<void> {
    this.#stopped ??= (async () => {
      this.#ending.abort(new UserError(`${this.wanted.key} has stopped`));
      await withDeadline(systemClock, STOP_DEADLINE, 'stopping', () => this.#instance.stop?.());
    })().catch((error: unknown) => this.#log.error('failed to stop', error));
    return this.#stopped;
  }

  async #attempt(hook: () => void | Promise<void>): Promise<void> {
    try {
      await withDeadline(systemClock, START_DEADLINE, 'starting', hook);
    } catch (error) {
      const { place, definition } = this.wanted;
      // A service's own message names its setting; a component does not know its place.
      if (error instanceof UserError && !('type' in definition)) throw error;
      this.#log.debug(detailsOf(error));
      throw new UserError(`${place}: ${messageOf(error)}`, { cause: error });
    }
  }

  #setProblem(problem: string | null): void {
    if (problem === this.#problem) return;
    if (problem === null) this.#log.info('works again');
    else this.#log.warn(problem);
    this.#problem = problem;
  }
}
