import type { ComponentDefinition } from './component.ts';

/** What schemas can look up while a configuration is checked. */
export interface CheckScope {
  /** The folder of the configuration, for checking the files that it names. */
  readonly basedir: string;
  /** The definition of a component type, if a plugin offers it. */
  definitionOf(type: string): ComponentDefinition | undefined;
  /** Every type on offer of one kind. */
  typesOf(kind: string): readonly string[];
  /** The names of the entries of a top-level list, or nothing where they cannot be known. */
  namesIn(list: string): ReadonlySet<string> | undefined;
}

const EMPTY: CheckScope = {
  basedir: '.',
  definitionOf: () => undefined,
  typesOf: () => [],
  namesIn: () => undefined,
};

// zod hands no context to a schema, but it parses synchronously, so a variable serves as one.
let current = EMPTY;

/** Runs a synchronous parse with a scope in force. */
export function withCheckScope<Result>(scope: CheckScope, parse: () => Result): Result {
  const outer = current;
  current = scope;
  try {
    return parse();
  } finally {
    current = outer;
  }
}

/** The scope of the parse that is running. */
export function checkScope(): CheckScope {
  return current;
}
