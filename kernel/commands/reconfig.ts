import { defineCommand, z } from '../../sdk/plugin/mod.ts';
import { BASEDIR_OPERAND, masterInput } from './input.ts';

export const reconfig = defineCommand({
  name: 'reconfig',
  description: 'Make the running master read its configuration again, and print what changed',
  operands: BASEDIR_OPERAND,
  input: masterInput,
  async run({ basedir }, { control, print }) {
    for (const line of z.array(z.string()).parse(await control(basedir, 'reconfig'))) print(line);
  },
});
