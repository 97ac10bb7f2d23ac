import {
  type AddedBuildset,
  isPlainObject,
  type Json,
  type LiveBuilder,
  suggest,
  UsageError,
  UserError,
  withSource,
} from 'millwright/sdk';
import type { Call, Command } from './command.ts';
import { findBuilder } from './find_builder.ts';
import { type ForceWish, parseForce } from './parse_force.ts';

export const force: Command = {
  name: 'force',
  usage:
    'build [--codebase=C] [--branch=B] [--revision=R] [--project=P] [--props=K=V,K=V] [--scheduler=S] BUILDER [REASON]',
  help: 'Asks for a build, and tells you how it ends.',
  needsAuthz: true,
  async run(call) {
    const { bot, place, nick, words } = call;
    if (words[0]?.toLowerCase() !== 'build') throw new UsageError('Force what?');
    const wish = parseForce(words.slice(1));
    const builder = findBuilder(bot, wish.builder);
    const hasForm = wish.scheduler !== undefined || bot.forcing.list(builder.name).length > 0;
    const { requestIds } = await (hasForm ? throughForm : directly)(call, builder, wish);
    const requestId = Number(requestIds[builder.id]);
    const isWatched = !bot.places.isMuted(place) && !bot.watches.isFull;
    if (isWatched) call.afterReply(await bot.watches.add(requestId, place, nick));
    const promise = isWatched ? "; I'll say how it ends" : '';
    return {
      phrases: [`Queued a build of ${builder.name}${promise}`, '·', bot.site.requestUrl(requestId)],
    };
  },
};

/** A form knows the repository and the defaults, and has its say about the values. */
async function throughForm(
  { bot, owner }: Call,
  builder: LiveBuilder,
  wish: ForceWish,
): Promise<AddedBuildset> {
  const { codebase, branch, revision, project, scheduler, reason, properties } = wish;
  const offered = bot.forcing.list(builder.name);
  const source = Object.entries({ branch, revision, project }).flatMap(([part, value]) =>
    value === undefined ? [] : [[codebase ? `${codebase}_${part}` : part, value] as const],
  );
  let obstacle: string | undefined;
  for (const form of offered.filter(({ name }) => name === (scheduler ?? name))) {
    const types = new Map(typesOf(await form.describe(builder.name)));
    const filled = Object.entries(properties).filter(([name]) => types.has(name));
    // A form ignores such a value, and would build something other than what was asked for.
    const stray = [...source, ...filled].find(([name]) => (types.get(name) ?? 'fixed') === 'fixed');
    if (stray === undefined) {
      const further = Object.entries(properties).filter(([name]) => !types.has(name));
      return form.force({
        owner,
        builderNames: [builder.name],
        values: { ...Object.fromEntries([...filled, ...source]), ...(reason && { reason }) },
        properties: Object.fromEntries(further),
      });
    }
    const open = [...types].flatMap(([name, type]) =>
      /_(branch|revision)$/.test(name) && type !== 'fixed' ? name : [],
    );
    const codebases = [...new Set(open.map((name) => name.replace(/_[a-z]+$/, '')))];
    const hint = codebases.length > 0 ? ` Its codebases are ${codebases.join(', ')}.` : '';
    obstacle ??= `The scheduler ${form.name} does not let ${stray[0]} be chosen.${hint}`;
  }
  const hint = suggest(
    scheduler ?? '',
    offered.map(({ name }) => name),
  );
  throw new UserError(
    obstacle ?? `No scheduler named "${scheduler}" forces ${builder.name}.${hint}`,
  );
}

/** The type of each input of a form, by its full name. */
function typesOf(fields: Json | undefined): [string, Json | undefined][] {
  if (!Array.isArray(fields)) return [];
  return fields.flatMap((field: Json): [string, Json | undefined][] => {
    if (!isPlainObject(field)) return [];
    return field.fields ? typesOf(field.fields) : [[String(field.fullName), field.type]];
  });
}

function directly(
  { bot, owner }: Call,
  builder: LiveBuilder,
  wish: ForceWish,
): Promise<AddedBuildset> {
  const { codebase = '', project = '', branch, revision, properties } = wish;
  const reason = wish.reason || 'force build';
  return bot.store.write((tx) =>
    tx.addBuildset({
      builderIds: [builder.id],
      sourceStamps: [{ codebase, project, branch: branch || null, revision: revision || null }],
      reason: `A build was forced by '${owner}': ${reason}`,
      properties: withSource({ ...properties, reason, owner }, 'Force Build Chat'),
    }),
  );
}
