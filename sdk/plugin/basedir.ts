import { join, resolve } from 'node:path';
import { z } from 'zod';
import type { Flag } from './command.ts';

/** The state folder of a basedir. */
export function stateDirOf(basedir: string): string {
  return join(basedir, '.millwright');
}

/** The operand of a command that acts on a master's folder. Check it with `masterInput`. */
export const BASEDIR_OPERAND = { '[basedir]': 'the folder of master.config.ts (default: .)' };

/** The flag of a command that loads a configuration. Check it with `masterInput`. */
export const PLUGINS_FLAG: Flag = {
  usage: '--plugins <dir>',
  description: 'a further folder of plugins; may be repeated',
  repeatable: true,
};

/** The schema of a path on the command line. */
export const absolutePath = z.string().transform((path) => resolve(path));

/** The input of a command that has `BASEDIR_OPERAND`, and perhaps `PLUGINS_FLAG`. */
export const masterInput = z.object({
  basedir: absolutePath.prefault('.'),
  plugins: z.array(absolutePath).default([]),
});
