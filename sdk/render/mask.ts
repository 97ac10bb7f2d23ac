import { isPlainObject } from '../plugin/mod.ts';

/** Shorter lines of a secret, such as a lone brace, would hide too much else. */
const SHORTEST_LINE = 4;

/**
 * Replaces secrets in text. Each line of a secret of several lines is hidden by itself too, since
 * logs are read line by line.
 *
 * @example
 * const mask = new Mask();
 * mask.add('hunter2', '<password>');
 * mask.apply('login hunter2'); // 'login <password>'
 */
export class Mask {
  readonly #shown = new Map<string, string>();
  #pattern: RegExp | undefined;

  add(secret: string, shown: string): void {
    const lines = secret.split(/\r\n|\r|\n/).map((line) => line.trim());
    const asInJson = JSON.stringify(secret).slice(1, -1);
    const asInUrl = encodeURIComponent(Buffer.from(secret).toString());
    const forms = [
      secret,
      asInJson,
      asInUrl,
      ...lines.filter((line) => line.length >= SHORTEST_LINE),
    ];
    const added = forms.filter((form) => form.trim() !== '' && !this.#shown.has(form));
    if (added.length === 0) return;
    for (const form of added) this.#shown.set(form, shown);
    const longestFirst = [...this.#shown.keys()].sort((a, b) => b.length - a.length);
    const escaped = longestFirst.map((form) => form.replace(/[.*+?^${}()|[\]\\]/g, '\\$&'));
    this.#pattern = new RegExp(escaped.join('|'), 'g');
  }

  /** Each text that is hidden, with what is shown in its place. */
  get entries(): [secret: string, shown: string][] {
    return [...this.#shown];
  }

  apply(text: string): string {
    return this.#pattern
      ? text.replace(this.#pattern, (form) => this.#shown.get(form) ?? '')
      : text;
  }

  /** Applies it to every text inside plain data, the keys of objects included. */
  applyDeep<Value>(value: Value): Value {
    if (this.#pattern === undefined || value === undefined) return value;
    const hide = (_key: string, item: unknown): unknown => {
      if (typeof item === 'string') return this.apply(item);
      if (!isPlainObject(item)) return item;
      return Object.fromEntries(Object.entries(item).map(([key, it]) => [this.apply(key), it]));
    };
    return JSON.parse(JSON.stringify(value, hide));
  }
}
