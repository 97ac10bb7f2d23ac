import { z } from 'zod';
import { propertyValuesSchema } from '../model/mod.ts';

const text = z.string().nullish();
const LAST_SECOND = 253_402_300_799;

/** The schema of a time that a person or script gives: seconds since 1970, or ISO 8601 with a zone. */
export const postedTime = z
  .union([z.number(), z.string()])
  .transform((given) => {
    const trimmed = String(given).trim();
    if (/^-?\d+(\.\d+)?$/.test(trimmed)) return Number(trimmed);
    const isIso = /^\d{4}-\d\d-\d\d[T ][\d:.]+ ?(Z|[+-]\d\d:?\d\d)$/.test(trimmed);
    return isIso ? Date.parse(trimmed) / 1000 : Number.NaN;
  })
  .refine(
    (time) => Math.abs(time) <= LAST_SECOND,
    'expected seconds since 1970, or a time with its zone such as 2026-01-31T12:00:00Z',
  );

/** The schema of a change as scripts post it to `/change_hook/base`. */
export const postedChange = z.object({
  author: text,
  who: text,
  committer: text,
  comments: text,
  files: z.array(z.string()).nullish(),
  revision: z.union([z.string(), z.int().transform(String)]).nullish(),
  branch: text,
  category: text,
  revlink: text,
  repository: text,
  project: text,
  codebase: text,
  when: postedTime.nullish(),
  when_timestamp: postedTime.nullish(),
  properties: propertyValuesSchema.nullish(),
  /** The kind of source, such as `git`. */
  src: text,
  untrusted: z.boolean().nullish(),
});

/** A change as scripts post it to `/change_hook/base`. */
export type PostedChange = z.input<typeof postedChange>;
