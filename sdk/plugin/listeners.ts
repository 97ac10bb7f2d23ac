import { onAbort } from './waiting.ts';

/**
 * Callbacks that each stay until their signal aborts.
 *
 * @example
 * const changed = new Listeners<[name: string]>();
 * changed.add((name) => console.log(name), self.signal);
 * changed.call('lab1');
 */
export class Listeners<Args extends unknown[] = []> {
  readonly #entries = new Set<{ listener(...args: Args): void }>();

  add(listener: (...args: Args) => void, signal: AbortSignal): void {
    const entry = { listener };
    this.#entries.add(entry);
    onAbort(signal, () => this.#entries.delete(entry));
  }

  /** Calls them all. One that throws does not keep the rest, or the caller, from going on. */
  call(...args: Args): void {
    for (const { listener } of this.#entries) {
      try {
        listener(...args);
      } catch (error) {
        queueMicrotask(() => {
          throw error;
        });
      }
    }
  }
}

/**
 * Keeps an entry in a map until a signal aborts. An entry that has taken its place by then stays.
 *
 * @example
 * keepWhile(self.signal, boardsByName, board.name, board);
 */
export function keepWhile<Key, Value>(
  signal: AbortSignal,
  map: Map<Key, Value>,
  key: Key,
  value: Value,
): void {
  map.set(key, value);
  onAbort(signal, () => map.get(key) === value && map.delete(key));
}
