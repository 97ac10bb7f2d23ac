import type { ChatCommand } from 'millwright/sdk';
import type { IrcOptions } from './irc_options.ts';

/** Who may use a command: all, nobody, or some accounts. */
export function ruleFor(
  { name, needsAuthz }: Pick<ChatCommand, 'name' | 'needsAuthz'>,
  { authz, allowForce, allowShutdown }: IrcOptions,
): boolean | readonly string[] {
  const shorthands = { force: allowForce, stop: allowForce, shutdown: allowShutdown };
  const rules = new Map(Object.entries({ ...shorthands, ...authz }));
  return rules.get(name) ?? rules.get(needsAuthz ? '!' : '') ?? !needsAuthz;
}
