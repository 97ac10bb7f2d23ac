import { delimiter } from 'node:path';
import type { Environment } from 'millwright/sdk';
import { inheritedEnvironment } from 'millwright/sdk';

/** The variables that an `env` option sets, with `${NAME}` taken from the master's own. */
export function masterEnvironment(env: Environment): Record<string, string> {
  const entries = Object.entries(env).flatMap(([name, value]) => {
    if (value === null) return [];
    const text = typeof value === 'string' ? value : value.join(delimiter);
    return [
      [name, text.replace(/\$\{(\w+)\}/g, (_, own: string) => inheritedEnvironment()[own] ?? '')],
    ];
  });
  return Object.fromEntries(entries);
}
