import type { ComponentSpec, Renderable } from 'millwright/sdk';

/** An argument of a command that the program receives as `real`, and that is shown as `fake`. */
export function Obfuscated(texts: {
  readonly real: Renderable<string | number>;
  readonly fake?: Renderable<string>;
}): ComponentSpec {
  return { type: 'Obfuscated', ...texts };
}
