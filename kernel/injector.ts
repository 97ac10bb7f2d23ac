import { asFunction, createContainer } from 'awilix/browser';
import { type Needs, suggest, UserError } from '../sdk/plugin/mod.ts';

/** Hands each piece of a plugin the services that it declared, and no others. */
export class Injector {
  readonly #container = createContainer<Record<string, unknown>>({ strict: true });
  readonly #running = new Map<string, unknown>();

  provide(name: string, api: unknown): void {
    this.#running.set(name, api);
    this.#container.register(name, asFunction(() => this.#running.get(name)).transient());
  }

  withdraw(name: string): void {
    this.#running.delete(name);
  }

  has(name: string): boolean {
    return this.#running.has(name);
  }

  /** `asker` is named when it reaches for something that is not among its needs. */
  inject(asker: string, needs: Needs): object {
    const entries = Object.entries(needs).map(([key, { name }]) => [
      key,
      this.#container.resolve(name),
    ]);
    return new Proxy(Object.fromEntries(entries), {
      get(declared, key) {
        // `await` and `JSON.stringify` probe every object for these two.
        const isProbe = typeof key === 'symbol' || key === 'then' || key === 'toJSON';
        if (isProbe || key in declared) return declared[key];
        const hint = suggest(key, Object.keys(needs)) || ' Add it to its "needs".';
        throw new UserError(`${asker} asked for "${key}", which it did not declare.${hint}`);
      },
    });
  }
}
