import { resolve } from 'node:path';
import { z } from '../../sdk/plugin/mod.ts';

export const BASEDIR_OPERAND = { '[basedir]': 'the folder of master.config.ts (default: .)' };

export const PLUGINS_FLAG = {
  usage: '--plugins <dir>',
  description: 'a further folder of plugins; may be repeated',
  repeatable: true,
};

const absolute = z.string().transform((path) => resolve(path));

export const masterInput = z.object({
  basedir: absolute.prefault('.'),
  plugins: z.array(absolute).default([]),
});
