import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import {
  BASEDIR_OPERAND,
  defineCommand,
  fileTimestamp,
  masterInput,
  NoMaster,
  PLUGINS_FLAG,
  stateDirOf,
  z,
} from 'millwright/sdk';
import { withUpkeep } from './with_upkeep.ts';

export const backup = defineCommand({
  name: 'backup',
  description: 'Copy the database as it is at one moment, while the master runs or not',
  operands: BASEDIR_OPERAND,
  flags: [
    {
      usage: '-o, --output <file>',
      description: 'a new file, or a folder to put one in (default: .millwright/backups/)',
    },
    PLUGINS_FLAG,
  ],
  json: true,
  input: masterInput.extend({ output: z.string().min(1).optional() }),
  async run(input, context) {
    const file = targetOf(input.output ?? join(stateDirOf(input.basedir), 'backups/'));
    // A running master knows its database, whatever has happened to the configuration's file since.
    await context.control(input.basedir, 'backup', file).catch((error: unknown) => {
      if (!(error instanceof NoMaster)) throw error;
      return withUpkeep(context, input, (upkeep) => upkeep.backUp(file));
    });
    const { size } = statSync(file);
    context.show({ file, size }, [`wrote ${file} (${(size / 2 ** 20).toFixed(1)} MiB)`]);
  },
});

function targetOf(output: string): string {
  const isFolder =
    /[/\\]$/.test(output) || statSync(output, { throwIfNoEntry: false })?.isDirectory();
  return isFolder
    ? resolve(output, `millwright-${fileTimestamp(new Date())}.sqlite`)
    : resolve(output);
}
