import type { Variables } from 'millwright/sdk/protocol';

let own: Variables | undefined;

/** The agent's variables. They are read once, since `process.env` is slow. */
export function ownEnvironment(): Variables {
  own ??= Object.fromEntries(Object.entries(process.env).map(([name, it]) => [name, it ?? '']));
  return own;
}
