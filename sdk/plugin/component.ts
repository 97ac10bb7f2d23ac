import type { z } from 'zod';
import type { Lifecycle, Report, Self } from './lifecycle.ts';
import type { Needs, Provided } from './token.ts';

declare const behaves: unique symbol;

/** An extension point: a sort of component, such as a step or a scheduler. */
export interface Kind<Behaviour = unknown> {
  readonly name: string;
  readonly [behaves]?: Behaviour;
}

/**
 * Declares an extension point. `Behaviour` is what its components hand to the plugin that hosts
 * them; a kind whose components run by themselves, through `create`, has none.
 *
 * @example
 * const BoardKind = defineKind<{ powerCycle(options: unknown): Promise<void> }>('board');
 */
export function defineKind<Behaviour = undefined>(name: string): Kind<Behaviour> {
  return { name };
}

/** A component type with its type parameters erased, as the kernel sees it. */
export interface ComponentDefinition<Behaviour = unknown> {
  readonly kind: string;
  readonly type: string;
  readonly options: z.ZodObject;
  readonly needs: Needs;
  readonly kindNeeds: Needs;
  readonly behaviour: Behaviour;
  checkConfig?(options: unknown, report: Report): void;
  identify?(options: unknown): string;
  create?(self: Self<unknown>, needs: object, kindNeeds: object): Lifecycle<unknown> | undefined;
}

/** A component as it is written in a configuration. */
export interface ComponentSpec {
  readonly type: string;
  readonly [option: string]: unknown;
}

/**
 * zod types `z.object({})` as an object that may have no key at all, which would also forbid the
 * options that a kind adds to it. This drops that ban where there are such options.
 */
type Given<Input> = [keyof Named<Input>] extends [never] ? Input : Named<Input>;
type Named<Input> = {
  [Key in keyof Input as [Input[Key]] extends [never] ? never : Key]: Input[Key];
};

/** Makes `{ type, ...options }`, with the options' types checked. */
export type Factory<Input> = ((
  ...options: Record<never, never> extends Input
    ? [options?: Given<Input>]
    : [options: Given<Input>]
) => ComponentSpec) & { readonly definition: ComponentDefinition };

/** What every `define…` function takes. */
export interface ComponentBasics<Schema extends z.ZodObject, Wanted extends Needs> {
  /** The name that configurations use. It is unique among all kinds. */
  readonly type: string;
  readonly options: Schema;
  readonly needs?: Wanted;
  /** Checks what the schema cannot. It must have no effects. */
  checkConfig?(options: z.output<Schema>, report: Report): void;
  /** Names an instance that has no `name` option. Its stored state is kept under this name. */
  identify?(options: z.output<Schema>): string;
}

/** What `defineComponent` takes. */
export interface ComponentInput<
  Schema extends z.ZodObject,
  Wanted extends Needs,
  KindWanted extends Needs,
  Behaviour,
> extends ComponentBasics<Schema, Wanted> {
  readonly kind: Kind<Behaviour>;
  /** What a `define…` function that wraps this one needs for itself. */
  readonly kindNeeds?: KindWanted;
  readonly behaviour?: Behaviour;
  /** Makes an instance, which the kernel starts, reconfigures and stops. */
  create?(
    self: Self<z.output<Schema>>,
    needs: Provided<Wanted>,
    kindNeeds: Provided<KindWanted>,
  ): Lifecycle<z.output<Schema>> | undefined;
}

const DEFINITION = Symbol.for('millwright.definition');

/**
 * Defines a component type of any kind, and returns its factory. `defineStep` and its like are
 * made with this.
 *
 * @example
 * export const Greeter = defineComponent({
 *   kind: ServiceKind,
 *   type: 'Greeter',
 *   options: z.object({ greeting: z.string() }),
 *   create: (self) => ({ start: () => self.log.info(self.options.greeting) }),
 * });
 */
export function defineComponent<
  Schema extends z.ZodObject,
  Wanted extends Needs = Record<never, never>,
  KindWanted extends Needs = Record<never, never>,
  Behaviour = undefined,
>(input: ComponentInput<Schema, Wanted, KindWanted, Behaviour>): Factory<z.input<Schema>> {
  const definition = {
    ...input,
    kind: input.kind.name,
    options: input.options.def.catchall === undefined ? input.options.strict() : input.options,
    needs: input.needs ?? {},
    kindNeeds: input.kindNeeds ?? {},
    behaviour: input.behaviour,
  } as ComponentDefinition;
  // The hidden link lets a type that is defined in the configuration itself work with no plugin.
  const factory = (options?: object): ComponentSpec =>
    Object.defineProperty({ type: input.type, ...options }, DEFINITION, { value: definition });
  return Object.assign(factory, { definition });
}

/**
 * A copy of a spec with further options. Unlike a spread, it keeps the link to the definition.
 *
 * @example
 * extendSpec(TreeSize(), { alwaysRun: true });
 */
export function extendSpec(spec: ComponentSpec, options: object): ComponentSpec {
  const value = linkedDefinition(spec);
  return Object.defineProperty({ ...spec, ...options }, DEFINITION, { value });
}

/** The definition behind a spec that a factory made. */
export function linkedDefinition(spec: object): ComponentDefinition | undefined {
  return (spec as { [DEFINITION]?: ComponentDefinition })[DEFINITION];
}
