import { defineCommand } from '../../sdk/plugin/mod.ts';
import { configFileIn, loadConfig } from '../load_config.ts';
import { terminalLogger } from '../logger.ts';
import { Master } from '../master.ts';
import { BASEDIR_OPERAND, masterInput, PLUGINS_FLAG } from './input.ts';

export const checkconfig = defineCommand({
  name: 'checkconfig',
  description: 'Print every error in the configuration, and touch nothing',
  operands: BASEDIR_OPERAND,
  flags: [PLUGINS_FLAG],
  input: masterInput,
  async run({ basedir, plugins }, { print }) {
    const master = new Master({ basedir, pluginFolders: plugins, log: terminalLogger() });
    await master.prepare(() => loadConfig(basedir));
    print(`${configFileIn(basedir)} is good`);
  },
});
