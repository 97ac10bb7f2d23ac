/** Control characters, the separators of lines, and the marks that reverse the order of text. */
const STEERING = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/**
 * Makes text from outside into one line that cannot steer a terminal.
 *
 * @example
 * printable('ok\n\x1b[2J'); // 'ok �[2J'
 */
export function printable(text: string): string {
  return text.replace(STEERING, (it) => (/\s/.test(it) ? ' ' : '\uFFFD'));
}

/** JSON on one line, in which all that could steer a terminal is escaped. */
export function printableJson(data: unknown): string {
  const escaped = (it: string): string => `\\u${it.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(data ?? null).replace(STEERING, escaped);
}
