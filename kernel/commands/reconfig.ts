import { BASEDIR_OPERAND, defineCommand, masterInput, z } from '../../sdk/plugin/mod.ts';
import { describeChanges } from '../reloader.ts';

const names = z.array(z.string());
const changesSchema = z.object({ added: names, changed: names, removed: names, refreshed: names });

export const reconfig = defineCommand({
  name: 'reconfig',
  description: 'Make the running master read its configuration again, and print what changed',
  operands: BASEDIR_OPERAND,
  json: true,
  input: masterInput,
  async run({ basedir }, { control, show }) {
    const changes = changesSchema.parse(await control(basedir, 'reconfig'));
    show(changes, describeChanges(changes));
  },
});
