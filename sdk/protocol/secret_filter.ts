import type { ShellPrimitive } from '../workers/commands.ts';

/** Hides secrets in text that comes in pieces. It holds back only what may be the start of one. */
export class SecretFilter {
  readonly #secrets: ShellPrimitive['hide'];
  #held = '';
  /** How much of the held text belongs to a secret that has been replaced already. */
  #covered = 0;

  constructor(hide: ShellPrimitive['hide']) {
    const forms = hide.flatMap(([secret, shown]) =>
      formsOf(secret).map((it) => [it, shown] as const),
    );
    this.#secrets = forms.sort(([a], [b]) => b.length - a.length);
  }

  push(piece: string): string {
    if (this.#secrets.length === 0) return piece;
    const text = this.#held + piece;
    return this.#pass(text, Math.min(...this.#secrets.map(([it]) => unfinishedStart(text, it))));
  }

  /** Gives up all that is held, with a last piece. The filter can then be used anew. */
  end(piece = ''): string {
    const text = this.#held + piece;
    return this.#pass(text, text.length);
  }

  #pass(text: string, limit: number): string {
    const matches: { start: number; end: number; shown: string }[] = [];
    for (const [secret, shown] of this.#secrets) {
      let start = text.indexOf(secret);
      for (; start >= 0 && start < limit; start = text.indexOf(secret, start + 1)) {
        matches.push({ start, end: start + secret.length, shown });
      }
    }
    let passed = '';
    let position = this.#covered;
    for (const { start, end, shown } of matches.sort((a, b) => a.start - b.start)) {
      if (start >= position) passed += text.slice(position, start) + shown;
      position = Math.max(position, end);
    }
    this.#held = text.slice(limit);
    this.#covered = Math.max(0, position - limit);
    return passed + text.slice(position, limit);
  }
}

/** A secret as commands print it: without its last line end, and with a terminal's line ends. */
function formsOf(secret: string): string[] {
  if (secret.trim() === '') return [];
  const whole = secret.replace(/[\r\n]+$/, '');
  const lines = whole.split(/\r*\n/);
  return [...new Set([whole, ...['\n', '\r\n', '\r\r\n'].map((lineEnd) => lines.join(lineEnd))])];
}

/** Where the text's end begins to look like the secret, or the text's length if it does not. */
function unfinishedStart(text: string, secret: string): number {
  const first = secret.charAt(0);
  let start = text.indexOf(first, text.length - secret.length + 1);
  while (start >= 0 && !secret.startsWith(text.slice(start)))
    start = text.indexOf(first, start + 1);
  return start < 0 ? text.length : start;
}
