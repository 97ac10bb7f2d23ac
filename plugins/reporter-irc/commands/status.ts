import {
  type Build,
  type ChatLine,
  type ChatPhrase,
  EXCEPTION,
  FAILURE,
  type LiveBuilder,
  RETRY,
  verdictOf,
} from 'millwright/sdk';
import { factsOf } from '../facts_of.ts';
import { counted, describeBuild, timeSpan } from '../wording.ts';
import type { Bot, Command } from './command.ts';
import { findBuilders, isOffline } from './find_builder.ts';

/** With more builders than this, the quiet ones are only counted. */
const MOST_BUILDERS = 8;
const MOST_BUILDS = 3;

interface State {
  readonly builder: LiveBuilder;
  readonly running: readonly Build[];
  readonly waiting: number;
  readonly latest: Build | undefined;
}

export const status: Command = {
  name: 'status',
  usage: '[BUILDER]',
  help: 'Says what a builder, or each one, is doing.',
  needsAuthz: false,
  async run({ bot, words }) {
    const states: State[] = [];
    for (const builder of findBuilders(bot, words)) states.push(await stateOf(bot, builder));
    const describeAll = (some: readonly State[]) =>
      Promise.all(some.map((it) => describe(bot, it)));
    if (states.length <= MOST_BUILDERS) return describeAll(states);
    const busy = states.filter(({ running, waiting }) => running.length + waiting > 0);
    const failing = states.filter(({ latest }) =>
      [FAILURE, EXCEPTION].includes(latest?.result ?? 0),
    );
    const offline = states.filter(({ builder }) => isOffline(bot, builder));
    const counts = `${busy.length} busy, ${failing.length} failing, ${offline.length} offline`;
    const notable = await describeAll([...new Set([...busy, ...failing, ...offline])]);
    return [`${counted(states.length, 'builder')}: ${counts}`, ...notable];
  },
};

export const last: Command = {
  name: 'last',
  usage: '[BUILDER]',
  help: 'Says how the last build of a builder, or of each one, ended.',
  needsAuthz: false,
  async run({ bot, words }) {
    const lines: ChatLine[] = [];
    for (const builder of findBuilders(bot, words)) {
      const build = await latestOf(bot, builder);
      const phrases = build
        ? describeBuild(await factsOf(bot, build), bot.self.options, bot.clock.now())
        : [`${builder.name} has not finished a build yet.`];
      lines.push({ phrases });
    }
    return lines;
  },
};

async function latestOf({ store }: Bot, { id }: LiveBuilder): Promise<Build | undefined> {
  const where = { builderId: id, complete: true, result: { ne: RETRY } } as const;
  return (await store.find('builds', { where, order: ['-number'], limit: 1 }))[0];
}

async function stateOf(bot: Bot, builder: LiveBuilder): Promise<State> {
  const open = { builderId: builder.id, complete: false };
  return {
    builder,
    running: await bot.store.find('builds', { where: open }),
    waiting: await bot.store.count('requests', { ...open, claimed: false }),
    latest: await latestOf(bot, builder),
  };
}

async function describe(bot: Bot, { builder, running, waiting, latest }: State): Promise<ChatLine> {
  const parts: ChatPhrase[][] = [];
  for (const build of running.slice(0, MOST_BUILDS)) parts.push([await progressOf(bot, build)]);
  if (running.length > MOST_BUILDS) parts.push([`${running.length - MOST_BUILDS} more running`]);
  if (running.length === 0) parts.push([isOffline(bot, builder) ? 'offline' : 'idle']);
  if (waiting > 0) parts.push([`${counted(waiting, 'request')} waiting`]);
  if (running.length === 0 && latest !== undefined && latest.result !== null) {
    const { number, result, completeAt } = latest;
    const ago = `${timeSpan(bot.clock.now() - (completeAt ?? 0))} ago`;
    parts.push([`#${number}`, { text: verdictOf(result, null), result }, ago]);
  }
  return { phrases: [`${builder.name}:`, ...parts.flatMap((it) => ['·', ...it]).slice(1)] };
}

async function progressOf({ runner, clock }: Bot, build: Build): Promise<string> {
  const head = `#${build.number} running for ${timeSpan(clock.now() - build.startedAt)}`;
  const live = runner.running().find(({ id }) => id === build.id);
  // Only the master that runs a build knows more.
  if (live === undefined) return head;
  const { currentStep, stepsDone, stepCount, remaining } = await live.progress();
  const step =
    currentStep === null ? '' : `, step ${stepsDone + 1} of ${stepCount} (${currentStep})`;
  const left = remaining !== null && remaining >= 1 ? `, about ${timeSpan(remaining)} left` : '';
  return `${head} on ${live.workerName}${step}${left}`;
}
