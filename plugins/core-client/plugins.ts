import {
  clientFlags,
  clientInput,
  defineCommand,
  masterInput,
  NoMaster,
  PLUGINS_FLAG,
  table,
} from 'millwright/sdk';
import { Api } from './api.ts';

export const plugins = defineCommand({
  name: 'plugins',
  description: 'List the plugins, and which of them the running master has loaded',
  flags: [...clientFlags, PLUGINS_FLAG],
  json: true,
  input: clientInput.extend({ plugins: masterInput.shape.plugins }),
  async run(input, context) {
    const runsHere = (): Promise<boolean> =>
      context.control(input.basedir, 'identify').then(Boolean, (error: unknown) => {
        if (error instanceof NoMaster) return false;
        throw error;
      });
    const asksMaster =
      input.plugins.length === 0 && (input.master !== undefined || (await runsHere()));
    const found = asksMaster
      ? await (await Api.of(input, context)).list('plugins')
      : await context.plugins(input.basedir, input.plugins);
    const list = found
      .map(({ name, version, description, loaded }) => ({
        name,
        version,
        description,
        loaded: asksMaster && loaded,
      }))
      .sort((a, b) => a.name.localeCompare(b.name));
    const rows = list.map((it) => [
      it.name,
      it.version,
      it.loaded ? 'loaded' : 'available',
      it.description,
    ]);
    context.show(
      { plugins: list },
      table([['PLUGIN', 'VERSION', 'STATE', 'DESCRIPTION'], ...rows]),
    );
  },
});
