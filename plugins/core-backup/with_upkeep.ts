import { type CommandContext, type masterInput, Upkeep, type z } from 'millwright/sdk';

/** Starts nothing but `Upkeep`, so that the rest of the configuration need not be valid. */
export async function withUpkeep<Value>(
  { boot }: CommandContext,
  { basedir, plugins }: z.output<typeof masterInput>,
  use: (upkeep: Upkeep) => Promise<Value>,
): Promise<Value> {
  const needs = { upkeep: Upkeep };
  const { services, stop } = await boot({ basedir, plugins, needs, adapt: ({ db }) => ({ db }) });
  return use(services.upkeep).finally(stop);
}
