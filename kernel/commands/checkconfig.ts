import { BASEDIR_OPERAND, defineCommand, masterInput, PLUGINS_FLAG } from '../../sdk/plugin/mod.ts';
import { configFileIn, loadConfig } from '../load_config.ts';
import { terminalLogger } from '../logger.ts';
import { Master } from '../master.ts';

export const checkconfig = defineCommand({
  name: 'checkconfig',
  description: 'Print every error in the configuration, and touch nothing',
  operands: BASEDIR_OPERAND,
  flags: [PLUGINS_FLAG],
  json: true,
  input: masterInput,
  async run({ basedir, plugins }, { show }) {
    const master = new Master({ basedir, pluginFolders: plugins, log: terminalLogger() });
    await master.prepare(() => loadConfig(basedir));
    const file = configFileIn(basedir);
    show({ file, problems: [] }, [`${file} is good`]);
  },
});
