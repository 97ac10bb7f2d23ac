/**
 * A word as a POSIX shell reads it back.
 *
 * @example
 * ['ls', 'my files'].map(quotePosix).join(' '); // ls 'my files'
 */
export function quotePosix(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** A word as the C runtime of Windows reads it back. */
export function quoteWindows(word: string): string {
  if (/^[^\s"]+$/.test(word)) return word;
  return `"${word.replace(/(\\*)"/g, '$1$1\\"').replace(/(\\+)$/, '$1$1')}"`;
}
