import { z } from 'zod';

/** The schema of `NAME=VALUE` on the command line. It gives the two as a pair. */
export const propertyArgument = z
  .string()
  .regex(/^[^=]+=/, 'expected NAME=VALUE')
  .transform((it) => [it.slice(0, it.indexOf('=')), it.slice(it.indexOf('=') + 1)] as const);
