import { type BuilderRecord, HttpError, type Where } from 'millwright/sdk';
import { PAGE_SIZE } from '../wire/views.ts';
import { slice, some } from './find_records.ts';
import { buildHistory, requestRows, WAITING } from './joined_rows.ts';
import { buildSummaryOf, markOf, namedOf } from './plain_rows.ts';
import { allTags, hasTags, tagList } from './tag_filter.ts';
import { type Context, text, type View, view, whole } from './view.ts';
import { workerRows } from './workers.ts';

const WAITING_SHOWN = 10;
const WORKERS_SHOWN = 40;
const WATERFALL_PAGE = 300;

/** The builder that an address names, by its id or its name. */
export async function builderAt(key: string, { store }: Context): Promise<BuilderRecord> {
  const tests: Where<'builders'>[] = /^\d{1,9}$/.test(key) ? [{ id: Number(key) }] : [];
  for (const where of [...tests, { name: key }]) {
    const [found] = await store.find('builders', { where, limit: 1 });
    if (found !== undefined) return found;
  }
  throw new HttpError(404, `there is no builder ${key}`);
}

export const builders: View<'builders'> = view(
  { tags: tagList, q: text.default(''), offset: whole.default(0) },
  async ({ tags, q, offset }, context) => {
    const words = q.trim().toLowerCase();
    const matching = context.builders
      .list()
      .filter((it) => hasTags(it.tags, tags) && it.name.toLowerCase().includes(words));
    const rows = [];
    for (const builder of matching.slice(offset, offset + PAGE_SIZE)) {
      const workers = [...new Set(builder.workerNames)].map((name) => context.workers.get(name));
      const available = workers.filter((it) => !it?.paused && (it?.isConnected || it?.onDemand));
      rows.push({
        ...namedOf(builder),
        tags: builder.tags,
        description: builder.description ?? null,
        recent: (await context.recent.of(builder.id)).map(({ mark }) => mark),
        workers: { available: available.length, total: workers.length },
      });
    }
    return { tags: allTags(context), builders: { rows, total: matching.length } };
  },
);

export const builder: View<'builder'> = view(
  { builder: text, before: whole.optional() },
  async (query, context) => {
    const { store, forcing } = context;
    const record = await builderAt(query.builder, context);
    const live = context.builders.get(record.id);
    const names = [...new Set(live?.workerNames)];
    const workers = await store.find('workers', {
      where: { name: { in: names.slice(0, WORKERS_SHOWN) } },
    });
    const waiting = await some(store, 'requests', {
      where: { ...WAITING, builderId: record.id },
      order: ['-priority', 'id'],
      limit: WAITING_SHOWN,
    });
    return {
      builder: record,
      isConfigured: live !== undefined,
      builds: await buildHistory({ builderId: record.id }, query.before, context),
      waiting: { rows: await requestRows(waiting.records, context), total: waiting.total },
      workers: { rows: workerRows(workers, context), total: names.length },
      forms: forcing.list(record.name).map(({ name, buttonName }) => ({ name, buttonName })),
    };
  },
);

export const waterfall: View<'waterfall'> = view(
  { tags: tagList, before: whole.optional() },
  async ({ tags, before }, context) => {
    const chosen = context.builders.list().filter((it) => hasTags(it.tags, tags));
    const limit = WATERFALL_PAGE;
    // One query for several builders would sort their whole histories.
    const where = tags.length > 0 ? await newestOf(chosen, before, context) : {};
    const { records, older } = await slice(context.store, 'builds', { where, before, limit });
    const active = new Set(records.map(({ builderId }) => builderId));
    const rows = records.map((build) => ({ ...markOf(build), summary: buildSummaryOf(build) }));
    return {
      tags: allTags(context),
      builders: chosen.filter(({ id }) => active.has(id)).map(namedOf),
      builds: { rows, older },
    };
  },
);

/** A test that the newest builds of some builders pass, and few others. */
async function newestOf(
  builders: readonly { readonly id: number }[],
  before: number | undefined,
  { store, recent }: Context,
): Promise<Where<'builds'>> {
  let ids: number[] = [];
  for (const { id: builderId } of builders) {
    const floor = ids[WATERFALL_PAGE] ?? 0;
    const [latest] = await recent.of(builderId);
    if (latest === undefined || latest.id < floor) continue;
    const where = { builderId, id: { gt: floor, lt: before } };
    const found = await store.find('builds', { where, order: ['-id'], limit: WATERFALL_PAGE + 1 });
    ids = [...ids, ...found.map(({ id }) => id)].sort((a, b) => b - a).slice(0, WATERFALL_PAGE + 1);
  }
  return { and: [{ id: { in: ids } }] };
}
