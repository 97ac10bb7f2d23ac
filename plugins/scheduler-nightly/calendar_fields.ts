import { Cron } from 'croner';
import { messageOf, z } from 'millwright/sdk';

/** What is wrong with a line in cron's syntax, if anything. */
export function cronProblem(line: string): string | undefined {
  // Croner would take text with a colon for a single date.
  if (line.includes(':')) return 'expected the syntax of cron, which has no ":"';
  try {
    new Cron(line, { mode: '5-part' });
    return undefined;
  } catch (error) {
    return messageOf(error).replace(/^CronPattern: /, '');
  }
}

/** Writes days of the week, where Monday is 0, as cron has them, where Monday is 1 and Sunday 7. */
function fromMonday(field: string): string {
  const parts = field.split(',').map((part) => {
    const [days = '', ...step] = part.split('/');
    const range = days === '*' && step.length > 0 ? '0-6' : days;
    return [range.replace(/(?<![#\d])\d+/g, (day) => `${Number(day) + 1}`), ...step].join('/');
  });
  return parts.join(',');
}

/** The schema of one of cron's five fields. Its output is in cron's syntax. */
function field(position: number, least: number, most: number, toCron = (text: string) => text) {
  const number = z.int().min(least).max(most);
  return z
    .union([number, z.string(), z.array(z.union([number, z.string()])).min(1)])
    .transform((given, context) => {
      const text = toCron(
        String(given)
          .replace(/\s*,\s*/g, ',')
          .trim(),
      );
      const line = ['*', '*', '*', '*', '*'].map((any, at) => (at === position ? text : any));
      if (cronProblem(line.join(' ')) === undefined) return text;
      context.addIssue(`expected ${least} to ${most}, a list, a range or "*", got "${given}"`);
      return z.NEVER;
    })
    .optional();
}

export const minute = field(0, 0, 59);
export const hour = field(1, 0, 23);
export const dayOfMonth = field(2, 1, 31);
export const month = field(3, 1, 12);
export const dayOfWeek = field(4, 0, 6, fromMonday);

/** Joins checked fields, from minute to day of the week. It gives nothing if none is there. */
export function cronLineOf(fields: readonly (string | undefined)[]): string | undefined {
  if (fields.every((it) => it === undefined)) return undefined;
  return fields.map((it, position) => it ?? (position === 0 ? '0' : '*')).join(' ');
}
