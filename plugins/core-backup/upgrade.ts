import {
  BASEDIR_OPERAND,
  defineCommand,
  masterInput,
  NoMaster,
  PLUGINS_FLAG,
  UserError,
} from 'millwright/sdk';
import { withUpkeep } from './with_upkeep.ts';

export const upgrade = defineCommand({
  name: 'upgrade',
  description: "Back up the database, and migrate it to this version's format",
  operands: BASEDIR_OPERAND,
  flags: [PLUGINS_FLAG],
  json: true,
  input: masterInput,
  async run(input, context) {
    const running = await context.control(input.basedir, 'identify').catch((error: unknown) => {
      if (!(error instanceof NoMaster)) throw error;
    });
    if (running) throw new UserError(`a master is running in ${input.basedir}. Stop it first.`);
    const done = await withUpkeep(context, input, (upkeep) => upkeep.upgrade());
    const { database, previousFormat, format, backup } = done;
    const outcome =
      previousFormat === format
        ? `${database} has the current format (${format}) already`
        : `migrated ${database} from format ${previousFormat} to ${format}`;
    context.show(done, backup === null ? [outcome] : [`wrote the backup ${backup}`, outcome]);
  },
});
