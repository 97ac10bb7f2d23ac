import { z } from 'zod';
import { checkScope } from './check_scope.ts';
import { suggest } from './suggest.ts';

/** A time in seconds, which may be a fraction. */
export const seconds = z.number().nonnegative();

/**
 * The schema of an option that is a function.
 *
 * @example
 * z.object({ filterFn: callback<(change: Change) => boolean>().optional() });
 */
export function callback<Fn extends (...args: never[]) => unknown>(): z.ZodType<Fn, Fn> {
  const schema = z.custom<Fn>((value) => typeof value === 'function', {
    error: ({ input }) => (input === undefined ? 'is required' : 'expected a function'),
  });
  return schema.meta({ callback: true });
}

/**
 * The schema of an option that names an entry of a top-level list of the configuration.
 *
 * @example
 * z.object({ builderNames: z.array(reference('builders', 'builder')) });
 */
export function reference(list: string, noun: string): z.ZodString {
  return z.string().superRefine((name, context) => {
    const names = checkScope().namesIn(list);
    if (names === undefined || names.has(name)) return;
    context.addIssue(`no ${noun} is named ${JSON.stringify(name)}.${suggest(name, names)}`);
  });
}

function patternSchema(adapt: (source: string) => string): z.ZodType<RegExp, string | RegExp> {
  return z
    .union([z.string(), z.instanceof(RegExp, { error: 'expected a regular expression' })])
    .transform((given, context) => {
      // These two flags make an expression remember its last match.
      if (typeof given !== 'string')
        return new RegExp(given.source, given.flags.replace(/[gy]/g, ''));
      try {
        const [prefix = '', flags] = /^\(\?([ims]+)\)/.exec(given) ?? [];
        return new RegExp(adapt(new RegExp(given.slice(prefix.length)).source), flags);
      } catch (error) {
        context.addIssue(error instanceof Error ? error.message : 'is no regular expression');
        return z.NEVER;
      }
    });
}

/**
 * The schema of a regular expression, given as one or as its source text. Text may begin with flags
 * as Python writes them, such as `(?i)`.
 */
export const pattern = patternSchema((source) => source);

/** Like `pattern`, but text must match from the start of its subject, as it must in Buildbot. */
export const patternFromStart = patternSchema((source) => `^(?:${source})`);
