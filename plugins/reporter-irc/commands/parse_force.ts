import { suggest, UsageError } from 'millwright/sdk';

const VALUES = ['codebase', 'branch', 'revision', 'project', 'scheduler'] as const;
const OPTIONS = [...VALUES, 'props'].map((name) => `--${name}`);
const LONGEST_VALUE = 255;

/** What `force build` asks for. */
export interface ForceWish extends Partial<Record<(typeof VALUES)[number], string>> {
  readonly builder: string | undefined;
  readonly reason: string;
  readonly properties: Readonly<Record<string, string>>;
}

/** Reads what follows `force build`. Options may stand anywhere before a `--`. */
export function parseForce(words: readonly string[]): ForceWish {
  const values: Partial<Record<(typeof VALUES)[number], string>> = {};
  const properties: [string, string][] = [];
  const plain: string[] = [];
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    // Phones turn two hyphens into a dash.
    const [, name, attached] = /^(?:--|[–—])([a-z][\w-]*)(?:=(.*))?$/is.exec(word) ?? [];
    if (name === undefined) {
      plain.push(...(word === '--' ? rest.splice(0) : [word]));
      continue;
    }
    const option = `--${name}`;
    if (!OPTIONS.includes(option)) {
      throw new UsageError(`There is no option ${option}.${suggest(option, OPTIONS)}`);
    }
    const value = attached ?? rest.shift();
    if (value === undefined) throw new UsageError(`${option} needs a value.`);
    const key = VALUES.find((it) => it === name);
    if (key === undefined) properties.push(...parseProperties(value));
    else values[key] = checked(option, value);
  }
  const [builder, ...reason] = plain;
  return {
    ...values,
    builder,
    reason: reason.join(' '),
    properties: Object.fromEntries(properties),
  };
}

function checked(option: string, value: string): string {
  // A version control tool would take it for an option of its own.
  if (value.trim().startsWith('-')) throw new UsageError(`${option} must not begin with "-".`);
  if (/\p{Cc}/u.test(value)) throw new UsageError(`${option} must not hold control characters.`);
  if (value.length <= LONGEST_VALUE) return value.trim();
  throw new UsageError(`${option} is longer than ${LONGEST_VALUE} characters.`);
}

/** A comma ends a value only before another `NAME=`, so that a value can be a list. */
function parseProperties(text: string): [string, string][] {
  return text.split(/,(?=[\p{L}\d_.-]+=)/u).map((pair) => {
    const [, name, value = ''] = /^([\p{L}\d_.-]+)=(.*)$/su.exec(pair) ?? [];
    if (name === undefined) throw new UsageError('--props takes NAME=VALUE,NAME=VALUE.');
    return [name, value];
  });
}
