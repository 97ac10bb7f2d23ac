import type { CommandDefinition } from './command.ts';
import type { ComponentDefinition } from './component.ts';
import type { ServiceDefinition } from './service.ts';

/** The default export of a plugin's `mod.ts`. It is inert: making it starts nothing. */
export interface Plugin {
  readonly services: readonly ServiceDefinition[];
  readonly components: readonly { readonly definition: ComponentDefinition }[];
  readonly commands: readonly CommandDefinition[];
}

/**
 * Lists what a plugin offers.
 *
 * @example
 * export default definePlugin({ components: [TreeSize] });
 */
export function definePlugin(offers: Partial<Plugin>): Plugin {
  return { services: [], components: [], commands: [], ...offers };
}
