import { pathToFileURL } from 'node:url';
import { isPlainObject, type Plugin, UserError } from '../sdk/plugin/mod.ts';
import { describeImportError } from './describe_import_error.ts';

/** Imports a plugin's code, and names the plugin in any failure. */
export async function importPlugin(name: string, path: string): Promise<Plugin> {
  let plugin: unknown;
  try {
    plugin = (await import(pathToFileURL(path).href)).default;
  } catch (error) {
    throw new UserError(`plugin ${name} failed to load: ${describeImportError(error)}`);
  }
  if (!isPlugin(plugin)) {
    throw new UserError(`plugin ${name}: ${path} must have "export default definePlugin({...})"`);
  }
  if (!plugin.components.every((it) => isPlainObject(it?.definition))) {
    throw new UserError(
      `plugin ${name}: "components" must list what defineStep and its like return`,
    );
  }
  return plugin;
}

function isPlugin(value: unknown): value is Plugin {
  const lists = ['services', 'components', 'commands'];
  return isPlainObject(value) && lists.every((key) => Array.isArray(value[key]));
}
