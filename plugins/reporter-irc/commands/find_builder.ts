import { cutText, type LiveBuilder, suggest, UsageError, UserError } from 'millwright/sdk';
import type { Bot } from './command.ts';

/** The builders that the bot's `builders` and `tags` let it talk about. */
export function knownBuilders({ builders, self }: Bot): LiveBuilder[] {
  const { builders: names, tags } = self.options;
  return builders
    .list()
    .filter(({ name }) => names?.includes(name) ?? true)
    .filter((builder) => tags?.some((tag) => builder.tags.includes(tag)) ?? true);
}

/** The builder that somebody named. Case counts only where two names differ in nothing else. */
export function findBuilder(bot: Bot, name: string | undefined): LiveBuilder {
  if (!name) throw new UsageError('Which builder?');
  const known = knownBuilders(bot);
  const plain = (it: string): string => it.normalize().toLowerCase();
  const alike = known.filter((builder) => plain(builder.name) === plain(name));
  const found = alike.length === 1 ? alike[0] : alike.find((builder) => builder.name === name);
  if (found !== undefined) return found;
  const hint =
    suggest(
      name,
      known.map((builder) => builder.name),
    ) || ' Try "list builders".';
  throw new UserError(`No builder is named "${cutText(name, { characters: 100 })}".${hint}`);
}

/** The builder that the words name, or with none or `all` every one. */
export function findBuilders(bot: Bot, words: readonly string[]): LiveBuilder[] {
  const name = words.join(' ');
  const known = knownBuilders(bot);
  const meansAll = name === '' || (name === 'all' && !known.some((it) => it.name === name));
  if (!meansAll) return [findBuilder(bot, name)];
  if (known.length === 0) throw new UserError('There are no builders.');
  return known;
}

/** Whether none of a builder's workers is connected, or can be started. */
export function isOffline({ workers }: Bot, { workerNames }: LiveBuilder): boolean {
  return !workerNames.some((name) => workers.get(name)?.isConnected || workers.get(name)?.onDemand);
}
