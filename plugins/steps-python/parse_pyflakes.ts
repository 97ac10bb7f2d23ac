import type { Finding } from './findings.ts';

/** The kinds into which the messages of pyflakes are sorted. */
export const PYFLAKES_CATEGORIES = [
  'unused',
  'undefined',
  'redefs',
  'import*',
  'misc',
  'syntax-error',
] as const;

type Category = (typeof PYFLAKES_CATEGORIES)[number];

const PLACE = /^(?!make(?:\[\d+\])?: )(\S.{0,1000}?):(\d+):(?:\d+:?)? (.+)$/s;

const WORDING: readonly (readonly [Category, string])[] = [
  ['unused', 'imported but unused'],
  ['import*', 'unable to detect undefined names'],
  ['undefined', 'undefined name'],
  ['redefs', 'redefinition of unused'],
  ['syntax-error', 'invalid syntax'],
];

/** Reads a line of pyflakes, which writes to standard error only of files that it cannot parse. */
export function parsePyflakes(text: string, isStderr: boolean): Finding<Category> | undefined {
  const [, path, line, message] = PLACE.exec(text) ?? [];
  if (message === undefined) return undefined;
  // Python's own warnings come on that stream too, in the same form.
  if (isStderr && /^\w+Warning: /.test(message)) return undefined;
  const known = WORDING.find(([, words]) => message.includes(words))?.[0];
  const category = known ?? (isStderr ? 'syntax-error' : 'misc');
  return { category, path, line: Number(line), message };
}
