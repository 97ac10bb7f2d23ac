import { BASEDIR_OPERAND, defineCommand, masterInput, PLUGINS_FLAG, z } from 'millwright/sdk';
import { withUpkeep } from './with_upkeep.ts';

export const moveDatabase = defineCommand({
  name: 'move-database',
  description: "Copy a stopped master's SQLite database, whole, to an empty one on PostgreSQL",
  operands: BASEDIR_OPERAND,
  flags: [
    {
      usage: '--to <url>',
      description: 'postgresql://USER@HOST/NAME, with the password in PGPASSWORD',
    },
    PLUGINS_FLAG,
  ],
  json: true,
  input: masterInput.extend({ to: z.string() }),
  async run(input, context) {
    const rows = await withUpkeep(context, input, (upkeep) => upkeep.moveTo(input.to));
    const total = Object.values(rows).reduce((sum, count) => sum + count, 0);
    context.show({ rows }, [
      `copied ${total} rows (builds: ${rows.builds}, changes: ${rows.changes}, logs: ${rows.logs})`,
      'Set db.url to the new database, and start the master. The SQLite file is unchanged.',
    ]);
  },
});
