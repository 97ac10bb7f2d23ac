/** Such as `45s`, `3m 20s` or `2h 05m`. */
export function duration(seconds: number): string {
  if (seconds < 9.95) return `${Math.max(0, seconds).toFixed(1).replace('.0', '')}s`;
  const whole = Math.round(seconds);
  const pair = (large: number, unit: string, small: number, part: string): string =>
    `${Math.floor(large)}${unit} ${String(Math.floor(small)).padStart(2, '0')}${part}`;
  if (whole < 60) return `${whole}s`;
  if (whole < 3600) return pair(whole / 60, 'm', whole % 60, 's');
  if (whole < 86_400) return pair(whole / 3600, 'h', (whole / 60) % 60, 'm');
  return pair(whole / 86_400, 'd', (whole / 3600) % 24, 'h');
}

const DAY = new Intl.DateTimeFormat(undefined, { month: 'short', day: 'numeric' });
const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium' });
const TIME = new Intl.DateTimeFormat(undefined, { timeStyle: 'short' });
const MOMENT = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' });

export const dayOf = (at: number): string => DAY.format(at * 1000);
export const timeOf = (at: number): string => TIME.format(at * 1000);

/** A change may claim any time, even one that no calendar has. */
export const momentOf = (at: number): string =>
  Math.abs(at) < 8e12 ? MOMENT.format(at * 1000) : String(at);

export function ago(at: number, now: number): string {
  const seconds = now - at;
  if (seconds < -3600 || seconds > 30 * 86_400) {
    return Math.abs(at) < 8e12 ? DATE.format(at * 1000) : String(at);
  }
  if (seconds < 60) return 'just now';
  if (seconds < 3600) return `${Math.floor(seconds / 60)} min ago`;
  if (seconds < 2 * 86_400) return `${Math.floor(seconds / 3600)} h ago`;
  return `${Math.floor(seconds / 86_400)} days ago`;
}

export const count = (number: number): string => number.toLocaleString('en');

export const plural = (number: number, noun: string): string =>
  `${count(number)} ${noun}${number === 1 ? '' : 's'}`;

export function bytes(size: number): string {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(size, 1)) / 3));
  return `${Number((size / 1000 ** power).toPrecision(3))} ${['B', 'kB', 'MB', 'GB'][power]}`;
}

export const shortRevision = (revision: string): string =>
  /^[0-9a-f]{12,}$/i.test(revision) ? revision.slice(0, 8) : revision;

/** A name without its mail address. */
export const person = (author: string): string => author.replace(/\s*<[^<>]*>$/, '') || author;

export const sentence = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? 0;
}
