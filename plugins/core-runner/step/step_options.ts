import {
  abortable,
  type CommonStepOptions,
  type Result,
  type StepView,
  Unrendered,
  withDeadline,
} from 'millwright/sdk';
import type { StepHost } from './step_scope.ts';

/** A step's options, each rendered when it is first needed, so that a skipped step renders few. */
export class StepOptions {
  /** Those that need no rendering, and those that have had it. */
  readonly known: Partial<CommonStepOptions> & Record<string, unknown> = {};
  readonly #written: [string, unknown][];
  readonly #host: StepHost;
  readonly #signal: AbortSignal;

  constructor(written: unknown, host: StepHost, signal: AbortSignal) {
    this.#written = Object.entries(written as object);
    this.#host = host;
    this.#signal = signal;
    for (const [key, value] of this.#written)
      if (!(value instanceof Unrendered)) this.known[key] = value;
  }

  async get<Key extends keyof CommonStepOptions>(
    key: Key,
  ): Promise<Partial<CommonStepOptions>[Key]> {
    await this.#render((other) => other === key);
    return this.known[key];
  }

  async all(): Promise<CommonStepOptions> {
    await this.#render(() => true);
    return this.known as CommonStepOptions;
  }

  /** Asks `doStepIf`. */
  async isToRun(name: string): Promise<boolean> {
    const doStepIf = await this.get('doStepIf');
    if (typeof doStepIf !== 'function') return doStepIf === true;
    return abortable(this.#ask('doStepIf', name, doStepIf), this.#signal);
  }

  /** Asks `hideStepIf`. */
  async isHidden(name: string, result: Result): Promise<boolean> {
    const hideStepIf = this.#signal.aborted ? this.known.hideStepIf : await this.get('hideStepIf');
    if (typeof hideStepIf !== 'function') return hideStepIf === true;
    return this.#ask('hideStepIf', name, (step) => hideStepIf(result, step));
  }

  async #render(isWanted: (key: string) => boolean): Promise<void> {
    for (const [key, value] of this.#written) {
      if (key in this.known || !isWanted(key)) continue;
      this.known[key] = await abortable(this.#host.facts.render(key, value), this.#signal);
    }
  }

  async #ask(
    option: string,
    name: string,
    callback: (step: StepView) => unknown,
  ): Promise<boolean> {
    const { engine, view } = this.#host;
    const ask = (): unknown => callback({ name, build: view, properties: view.properties });
    return Boolean(await withDeadline(engine.clock, engine.site.callbackTimeout, option, ask));
  }
}
