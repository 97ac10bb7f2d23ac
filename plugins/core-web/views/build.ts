import { type Build, HttpError, sourceStampsOf, z } from 'millwright/sdk';
import { PAGE_SIZE } from '../wire/views.ts';
import { builderAt } from './builders.ts';
import { byId, groupBy, some } from './find_records.ts';
import { buildRows, someBuilds, someChanges, unbuiltRequests } from './joined_rows.ts';
import { buildsetRow, propertyRows, stampRow, stepRow, textOf } from './plain_rows.ts';
import { type Context, required, text, type View, view, whole } from './view.ts';

const MOST_STEPS = 2000;
const MOST_LOGS = 5000;

/** The build that an address names. */
export async function buildAt(key: string, number: number, context: Context): Promise<Build> {
  const builder = await builderAt(key, context);
  const [found] = await context.store.find('builds', { where: { builderId: builder.id, number } });
  if (found === undefined)
    throw new HttpError(404, `the builder ${builder.name} has no build ${number}`);
  return found;
}

export const build: View<'build'> = view(
  { builder: text, number: whole },
  async (query, context) => {
    const { store } = context;
    const record = await buildAt(query.builder, query.number, context);
    const { id: buildId, builderId, number } = record;
    const buildset = await required(store, 'buildsets', record.buildsetId);
    const parents = await byId(store, 'builds', [buildset.parentBuildId ?? []].flat());
    const [row, parent = null] = await buildRows([record, ...parents.values()], context);
    if (row === undefined) throw new Error('a build has no row');

    const steps = await store.find('steps', {
      where: { buildId, hidden: false },
      order: ['number'],
      limit: MOST_STEPS,
    });
    const stepId = { in: steps.map(({ id }) => id) };
    const logs = await store.find('logs', { where: { stepId }, limit: MOST_LOGS });
    const logsByStep = groupBy(logs, (log) => log.stepId);

    const stamps = await sourceStampsOf(store, buildset.id);
    const patchIds = stamps.flatMap(({ patchId }) => patchId ?? []);
    const patches = [...(await byId(store, 'patches', patchIds)).values()];
    const changes = await someChanges(
      { id: { in: { from: 'buildChanges', select: 'changeId', where: { buildId } } } },
      context,
    );
    // The property also names the authors of the changes that are too many to list.
    const owners = [record.properties.owners?.[0] ?? []].flat().map(textOf);
    const authors = [...changes.rows, ...patches].map(({ author }) => author);
    const triggered = {
      in: { from: 'buildsets', select: 'id', where: { parentBuildId: buildId } },
    } as const;
    const exists = async (other: number): Promise<boolean> =>
      (await store.count('builds', { builderId, number: other })) > 0;
    return {
      build: row,
      hasPrevious: await exists(number - 1),
      hasNext: await exists(number + 1),
      buildset: buildsetRow(buildset),
      steps: steps.map((step) => stepRow(step, logsByStep.get(step.id) ?? [])),
      properties: propertyRows(record.properties),
      stamps: stamps.map(stampRow),
      changes,
      blame: [...new Set([...authors, ...owners])].filter(Boolean),
      testSets: await store.find('testResultSets', { where: { buildId }, limit: PAGE_SIZE }),
      parent,
      children: {
        builds: await someBuilds({ buildsetId: triggered }, context),
        waiting: await unbuiltRequests(triggered, context),
      },
    };
  },
);

export const tests: View<'tests'> = view(
  { set: whole, status: z.enum(['passed', 'failed', 'skipped']), offset: whole.default(0) },
  async ({ set: setId, status, offset }, { store }) => {
    const query = { where: { setId, status }, offset, limit: PAGE_SIZE };
    const { records, total } = await some(store, 'testResults', query);
    const rows = records.map((it) => ({ ...it, message: it.message && textOf(it.message) }));
    return { rows, total };
  },
);
