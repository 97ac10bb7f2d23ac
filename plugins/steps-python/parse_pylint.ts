import type { Finding } from './findings.ts';

/** The kinds of pylint's messages. A code begins with the first letter of its kind. */
export const PYLINT_CATEGORIES = [
  'convention',
  'error',
  'fatal',
  'info',
  'refactor',
  'warning',
] as const;

type Category = (typeof PYLINT_CATEGORIES)[number];

const FORMATS = [
  /^(?<path>\S.{0,1000}?):(?<line>\d+):\d+: (?<code>[CEFIRW]\d{4}): (?<message>.*)$/s,
  // --output-format=parseable
  /^(?<path>\S.{0,1000}?):(?<line>\d+): \[(?<code>[CEFIRW]\d{0,4})(?:\([\w-]+\))?(?:,[^\]]*)?\] (?<message>.*)$/s,
  // The default before pylint 2, which names the module on a line of its own.
  /^(?<code>[CEFIRW]\d{0,4}): *(?<line>\d+)(?:, *\d+)?:(?<message>.+)$/s,
];

/** Reads a line of pylint, if it is a message. */
export function parsePylint(text: string): Finding<Category> | undefined {
  for (const format of FORMATS) {
    const { path, line, code = '', message = '' } = format.exec(text)?.groups ?? {};
    const category = PYLINT_CATEGORIES.find((name) => name[0] === code[0]?.toLowerCase());
    if (category) return { category, code, path, line: Number(line), message: message.trim() };
  }
  return undefined;
}
