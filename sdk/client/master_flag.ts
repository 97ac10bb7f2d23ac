import { z } from 'zod';
import type { Flag } from '../plugin/mod.ts';

const DEFAULT_MASTER = 'http://127.0.0.1:8010/';

/** The `--master` flag of a command that calls a master. Check it with `masterUrlSchema`. */
export const masterFlag: Flag = {
  usage: '--master <url>',
  description: `the master's address (default: $MILLWRIGHT_MASTER, or ${DEFAULT_MASTER})`,
};

/**
 * The schema of `--master`. It gives an address that ends in `/`; `host:port` means plain http.
 *
 * @example
 * defineCommand({ flags: [masterFlag], input: z.object({ master: masterUrlSchema }), … });
 */
export const masterUrlSchema = z
  .string()
  .optional()
  .transform((given, context) => {
    const text = (given ?? (process.env.MILLWRIGHT_MASTER || DEFAULT_MASTER)).trim();
    const address = text.includes('://') ? text : `http://${text}`;
    const url = URL.canParse(address) ? new URL(address) : undefined;
    if (url === undefined || !/^https?:$/.test(url.protocol)) {
      context.addIssue(`expected an http or https address, such as ${DEFAULT_MASTER}`);
      return z.NEVER;
    }
    if (url.username || url.password) {
      context.addIssue('must hold no credentials. Put the token in MILLWRIGHT_TOKEN.');
      return z.NEVER;
    }
    return `${url.origin}${url.pathname.replace(/\/?$/, '/')}`;
  });
