import {
  type Caller,
  includesRole,
  type Permission,
  type Role,
  TOKEN_PROVIDER,
} from 'millwright/sdk';
import type { Rule } from './settings.ts';

/** A caller whose role is yet to be found. */
export type Identity = Omit<Caller, 'role'>;

/** The rules that are for someone. */
export function rulesFor(who: Identity, rules: readonly Rule[], ignoresCase = false): Rule[] {
  const fold = (name: string): string => (ignoresCase ? name.toLowerCase() : name);
  const shares = (listed: readonly string[] = [], own: readonly string[]): boolean =>
    listed.some((name) => own.some((it) => fold(it) === fold(name)));
  return rules.filter(({ provider, users, groups }) => {
    if (provider === undefined ? who.provider === TOKEN_PROVIDER : provider !== who.provider) {
      return false;
    }
    return (!users && !groups) || shares(users, [who.name]) || shares(groups, who.groups);
  });
}

/** Whether a rule holds for all builders and actions. */
export function holdsEverywhere({ builders, tags, actions }: Rule): boolean {
  return !builders && !tags && !actions;
}

/** Whether a rule holds for an action, on a builder with these tags. */
export function holdsFor(
  rule: Rule,
  { action, builder }: Permission,
  tags: readonly string[],
): boolean {
  if (rule.actions && !rule.actions.includes(action)) return false;
  if (!rule.builders && !rule.tags) return true;
  if (builder === undefined) return false;
  return Boolean(rule.builders?.includes(builder) || rule.tags?.some((it) => tags.includes(it)));
}

/** Rules only add to a role. */
export function highestRole(least: Role, rules: readonly Rule[]): Role {
  return rules.reduce((held, { role }) => (includesRole(held, role) ? held : role), least);
}
