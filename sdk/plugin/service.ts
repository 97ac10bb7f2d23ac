import type { z } from 'zod';
import type { Lifecycle, Report, Self } from './lifecycle.ts';
import type { Needs, Provided, Token } from './token.ts';

/** The parts of the configuration that a service owns, by dotted path, such as `www.port`. */
export type Settings = Readonly<Record<string, z.ZodType>>;

/** The checked values of a service's settings, under the same paths. */
export type SettingValues<Owned extends Settings> = {
  readonly [Path in keyof Owned]: z.output<Owned[Path]>;
};

/** A service with its type parameters erased, as the kernel sees it. */
export interface ServiceDefinition {
  readonly name: string;
  readonly needs: Needs;
  readonly settings: Settings;
  checkConfig?(options: unknown, report: Report): void;
  create(self: Self<unknown>, needs: object): Lifecycle<unknown> & { readonly api?: unknown };
}

/** What `defineService` takes. */
export interface ServiceInput<Api, Wanted extends Needs, Owned extends Settings> {
  /** The token that others ask for, or a plain name for a service that offers nothing. */
  readonly provides: Token<Api> | string;
  readonly needs?: Wanted;
  readonly settings?: Owned;
  /** Checks what the schemas cannot. Paths start at the top of the configuration. */
  checkConfig?(options: SettingValues<Owned>, report: Report): void;
  /** Makes the service, with no effects. `api` is what those who need it receive. */
  create(
    self: Self<SettingValues<Owned>>,
    needs: Provided<Wanted>,
  ): Lifecycle<SettingValues<Owned>> &
    ([Api] extends [undefined] ? unknown : { api: NoInfer<Api> });
}

/**
 * Defines a service: one instance for the master, which starts with its plugin and runs until the
 * master stops. New settings appear in `self.options` and go to `reconfigService`.
 *
 * @example
 * const boards = defineService({
 *   provides: Boards,
 *   settings: { 'lab.boards': z.array(z.string()).default([]) },
 *   create: (self) => ({ api: { list: () => self.options['lab.boards'] } }),
 * });
 */
export function defineService<
  Api = undefined,
  Wanted extends Needs = Record<never, never>,
  Owned extends Settings = Record<never, never>,
>(input: ServiceInput<Api, Wanted, Owned>): ServiceDefinition {
  const { provides, needs = {}, settings = {}, ...hooks } = input;
  const name = typeof provides === 'string' ? provides : provides.name;
  return { ...hooks, name, needs, settings } as ServiceDefinition;
}
