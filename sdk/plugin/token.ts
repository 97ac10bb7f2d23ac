declare const carries: unique symbol;

/** The name of a service, with its type attached for the compiler. */
export interface Token<Api> {
  readonly name: string;
  readonly [carries]?: Api;
}

/**
 * Names a service. Two tokens with the same name are the same service.
 *
 * @example
 * const Boards = token<{ reserve(name: string): Promise<void> }>('boards');
 */
export function token<Api>(name: string): Token<Api> {
  return { name };
}

/** The services that a piece of a plugin asks for, under names of its own choosing. */
export type Needs = Readonly<Record<string, Token<unknown>>>;

/** The services that were asked for, as they are handed over. */
export type Provided<Wanted extends Needs> = {
  readonly [Key in keyof Wanted]: Wanted[Key] extends Token<infer Api> ? Api : never;
};
