import type { Change } from 'millwright/sdk';
import type { Cell } from '../wire/views.ts';
import { byId, groupBy, slice } from './find_records.ts';
import { someBuilds, unbuiltRequests } from './joined_rows.ts';
import { changeRow, namedOf, propertyRows, shortened, statusOf } from './plain_rows.ts';
import { allTags, hasTags, tagList } from './tag_filter.ts';
import { type Context, required, text, type View, view, whole } from './view.ts';

const CHANGES_PAGE = 30;
/** Where hundreds of builders build each change, a page holds fewer changes. */
const MOST_CELLS = 3000;
const MOST_FILES = 1000;
const LONGEST_MESSAGE = 100_000;

export const changes: View<'changes'> = view(
  { tags: tagList, branch: text.optional(), before: whole.optional() },
  async ({ tags, branch, before }, context) => {
    const { store } = context;
    const page = await slice(store, 'changes', { where: { branch }, before, limit: CHANGES_PAGE });
    const chosen = context.builders.list().filter((it) => hasTags(it.tags, tags));
    const chosenIds = new Set(chosen.map(({ id }) => id));
    const { covered, cells } = await cellsOf(page.records, context);
    const rows = covered.map((change) => ({
      ...changeRow(change),
      cells: (cells.get(change.id) ?? []).filter(({ builderId }) => chosenIds.has(builderId)),
    }));
    const active = new Set(rows.flatMap((row) => row.cells.map(({ builderId }) => builderId)));
    const latest = await store.find('changes', { order: ['-id'], limit: 100 });
    const branches = [...latest, ...covered].flatMap((change) => change.branch ?? []);
    const older = covered.length < page.records.length ? (covered.at(-1)?.id ?? null) : page.older;
    return {
      tags: allTags(context),
      branches: [...new Set(branches)].sort(),
      builders: chosen.filter(({ id }) => active.has(id)).map(namedOf),
      changes: { rows, older },
    };
  },
);

/** The builds and waiting requests of as many of the changes as fit, oldest build first. */
async function cellsOf(
  all: readonly Change[],
  { store }: Context,
): Promise<{ covered: Change[]; cells: Map<number, Cell[]> }> {
  const covered: Change[] = [];
  const cells = new Map<number, Cell[]>();
  const where = { changeId: { in: all.map(({ id }) => id) } };
  const query = { where, order: ['-changeId'], limit: MOST_CELLS } as const;
  const buildLinks = await store.find('buildChanges', query);
  const buildsetLinks = await store.find('buildsetChanges', query);
  const ids = buildLinks.map(({ buildId }) => buildId);
  const builds = await byId(store, 'builds', ids);
  const requests = await store.find('requests', {
    where: { buildsetId: { in: buildsetLinks.map((it) => it.buildsetId) }, complete: false },
    order: ['-buildsetId'],
    limit: MOST_CELLS,
  });
  const waiting = groupBy(
    requests.filter(({ claimed }) => !claimed),
    ({ buildsetId }) => buildsetId,
  );
  let count = 0;
  for (const change of all) {
    const built = buildLinks
      .flatMap((link) => (link.changeId === change.id && builds.get(link.buildId)) || [])
      .sort((a, b) => a.id - b.id)
      .map((it): Cell => {
        const { builderId, requestId, number } = it;
        return { builderId, requestId, number, status: statusOf(it) };
      });
    const pending = buildsetLinks
      .flatMap((link) => (link.changeId === change.id && waiting.get(link.buildsetId)) || [])
      .map(
        ({ builderId, id }): Cell => ({
          builderId,
          requestId: id,
          number: null,
          status: 'waiting',
        }),
      );
    count += built.length + pending.length;
    if (count >= MOST_CELLS && covered.length > 0) break;
    covered.push(change);
    cells.set(change.id, [...built, ...pending]);
  }
  return { covered, cells };
}

export const change: View<'change'> = view({ id: whole }, async ({ id }, context) => {
  const record = await required(context.store, 'changes', id);
  const { repository, project, category, files } = record;
  const where = { changeId: id };
  return {
    change: changeRow(record),
    comments: shortened(record.comments, LONGEST_MESSAGE),
    ...{ repository, project, category },
    files: { rows: files.slice(0, MOST_FILES), total: files.length },
    properties: propertyRows(record.properties),
    builds: await someBuilds(
      { id: { in: { from: 'buildChanges', select: 'buildId', where } } },
      context,
    ),
    waiting: await unbuiltRequests(
      { in: { from: 'buildsetChanges', select: 'buildsetId', where } },
      context,
    ),
  };
});
