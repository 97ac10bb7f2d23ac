import { type Build, UsageError, UserError } from 'millwright/sdk';
import type { Bot, Command } from './command.ts';
import { findBuilder } from './find_builder.ts';

const runningOf = ({ store }: Bot, builderId: number): Promise<Build[]> =>
  store.find('builds', { where: { builderId, complete: false } });

const numbersOf = (builds: readonly Build[]): string =>
  builds.map(({ number }) => `#${number}`).join(', ');

export const watch: Command = {
  name: 'watch',
  usage: 'BUILDER',
  help: 'Tells you when the running builds of a builder end.',
  needsAuthz: false,
  async run({ bot, words, place, nick, afterReply }) {
    const { id, name } = findBuilder(bot, words.join(' '));
    if (bot.places.isMuted(place)) throw new UserError('I am muted here. Say "unmute" first.');
    const builds = await runningOf(bot, id);
    if (builds.length === 0) return `No build of ${name} is running.`;
    for (const { requestId } of builds) afterReply(await bot.watches.add(requestId, place, nick));
    return `Watching ${name} ${numbersOf(builds)}.`;
  },
};

export const stop: Command = {
  name: 'stop',
  usage: 'build BUILDER [REASON]',
  help: 'Stops the running builds of a builder.',
  needsAuthz: true,
  async run({ bot, owner, words: [noun, builderName, ...why] }) {
    if (noun?.toLowerCase() !== 'build') throw new UsageError('Stop what?');
    const { id, name } = findBuilder(bot, builderName);
    const reason = `${why.length > 0 ? `${why.join(' ')}, ` : ''}by ${owner}`;
    const stopped: Build[] = [];
    for (const build of await runningOf(bot, id)) {
      if (await bot.runner.stop(build.id, reason)) stopped.push(build);
    }
    if (stopped.length === 0) return `No build of ${name} is running.`;
    return `Stopping ${name} ${numbersOf(stopped)}.`;
  },
};
