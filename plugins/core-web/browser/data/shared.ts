import { useLayoutEffect, useState } from 'preact/hooks';

/** A value that any component can read, and that redraws those who do when it changes. */
export class Shared<Value> {
  #value: Value;
  readonly #readers = new Set<(boxed: [Value]) => void>();

  constructor(value: Value) {
    this.#value = value;
  }

  get value(): Value {
    return this.#value;
  }

  set(value: Value): void {
    if (value === this.#value) return;
    this.#value = value;
    for (const redraw of this.#readers) redraw([value]);
  }

  watch(redraw: (boxed: [Value]) => void): () => void {
    this.#readers.add(redraw);
    return () => void this.#readers.delete(redraw);
  }
}

export function useShared<Value>(shared: Shared<Value>): Value {
  const [, redraw] = useState<[Value]>();
  useLayoutEffect(() => shared.watch(redraw), [shared]);
  return shared.value;
}
