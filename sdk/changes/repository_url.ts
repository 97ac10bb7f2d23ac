import { z } from 'zod';
import { CHANGE_LIMITS } from './incoming_change.ts';

/** The schema of the address of a repository to poll, which no tool can take for an option. */
export const repositoryUrl = z
  .string()
  .trim()
  .min(1)
  .max(CHANGE_LIMITS.address)
  .refine(
    (url) => !url.startsWith('-'),
    'must not begin with "-". For a folder, put "./" in front.',
  )
  .refine((url) => !/\p{Cc}/u.test(url), 'must not hold a control character')
  .refine(
    // No tool could use it, and the password would be taken for a part of the path, and shown.
    (url) => !/^[a-z+]+:\/\/[^/:@[]*:(?!\d*\/)[^/@]*\/[^@]*@/i.test(url),
    'seems to have a "/" in its password. Write that as %2F.',
  );
