import { delimiter } from 'node:path';
import { type Environment, inheritedEnvironment, type Mask } from 'millwright/sdk';
import { expandVariables } from 'millwright/sdk/protocol';

/** The variables that an `env` option sets, with `${NAME}` taken from the master's own. */
export function masterEnvironment(env: Environment, mask: Mask): Record<string, string> {
  const own = inheritedEnvironment();
  const entries = Object.entries(env).flatMap(([name, value]) => {
    if (value === null) return [];
    const text = typeof value === 'string' ? value : value.join(delimiter);
    return [[name, expandVariables(text, (used) => own[used] ?? '', mask.entries)]];
  });
  return Object.fromEntries(entries);
}
