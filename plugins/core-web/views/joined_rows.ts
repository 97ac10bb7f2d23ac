import type { Build, BuildRequest, Buildset, Reader, RunningBuild, Where } from 'millwright/sdk';
import type { BuildRow, ChangeRow, Progress, RequestRow, Slice, Some } from '../wire/rows.ts';
import { PAGE_SIZE } from '../wire/views.ts';
import { byId, slice, some } from './find_records.ts';
import { buildSummaryOf, changeRow, markOf, statusOf, subjectOf, wordOf } from './plain_rows.ts';
import type { Context } from './view.ts';

/** A build of thousands of changes may leave others in its list with their reason as their subject. */
const MOST_LINKS = 3000;
const HISTORY_PAGE = 50;

export const WAITING = { complete: false, claimed: false } as const;

/** Builds as lists show them, in five queries however many there are. */
export async function buildRows(builds: readonly Build[], context: Context): Promise<BuildRow[]> {
  if (builds.length === 0) return [];
  const { store, runner } = context;
  const ids = (key: 'id' | 'builderId' | 'workerId' | 'buildsetId'): number[] =>
    builds.map((build) => build[key]);
  const [builders, workers, buildsets, links] = await Promise.all([
    byId(store, 'builders', ids('builderId')),
    byId(store, 'workers', ids('workerId')),
    byId(store, 'buildsets', ids('buildsetId')),
    store.find('buildChanges', {
      where: { buildId: { in: ids('id') } },
      order: ['-buildId', '-changeId'],
      limit: MOST_LINKS,
    }),
  ]);
  const newest = new Map(links.reverse().map(({ buildId, changeId }) => [buildId, changeId]));
  const changes = await byId(store, 'changes', [...newest.values()]);
  const running = new Map(runner.running().map((build) => [build.id, build]));
  return Promise.all(
    builds.map(async (build) => {
      const change = changes.get(newest.get(build.id) ?? 0);
      return {
        ...markOf(build),
        id: build.id,
        builder: builders.get(build.builderId)?.name ?? '',
        worker: { id: build.workerId, name: workers.get(build.workerId)?.name ?? '' },
        summary: buildSummaryOf(build),
        branch: wordOf(build, 'branch'),
        revision: wordOf(build, 'got_revision') ?? wordOf(build, 'revision'),
        subject: subjectOf(change?.comments || (buildsets.get(build.buildsetId)?.reason ?? '')),
        author: change?.author ?? wordOf(build, 'owner'),
        progress: build.complete ? null : await progressOf(running.get(build.id), context),
      };
    }),
  );
}

async function progressOf(
  build: RunningBuild | undefined,
  { clock }: Context,
): Promise<Progress | null> {
  if (build === undefined) return null;
  const { stepsDone, stepCount, currentStep, remaining } = await build.progress();
  const endsAt = remaining === null ? null : Math.round(clock.now() + remaining);
  return { stepsDone, stepCount, currentStep, endsAt };
}

export async function someBuilds(
  where: Where<'builds'>,
  context: Context,
): Promise<Some<BuildRow>> {
  const query = { where, order: ['-id'], limit: 5 * PAGE_SIZE } as const;
  const { records, total } = await some(context.store, 'builds', query);
  return { rows: await buildRows(records, context), total };
}

export async function buildHistory(
  where: Where<'builds'>,
  before: number | undefined,
  context: Context,
): Promise<Slice<BuildRow>> {
  const page = { where, before, limit: HISTORY_PAGE };
  const { records, older } = await slice(context.store, 'builds', page);
  return { rows: await buildRows(records, context), older };
}

/** For each buildset, the first line of its newest change, or else of its reason. */
export async function subjectsOf(
  buildsets: readonly Buildset[],
  store: Reader,
): Promise<Map<number, string>> {
  const links = await store.find('buildsetChanges', {
    where: { buildsetId: { in: buildsets.map(({ id }) => id) } },
    order: ['-buildsetId', '-changeId'],
    limit: MOST_LINKS,
  });
  const newest = new Map(links.reverse().map(({ buildsetId, changeId }) => [buildsetId, changeId]));
  const changes = await byId(store, 'changes', [...newest.values()]);
  return new Map(
    buildsets.map(({ id, reason }) => [
      id,
      subjectOf(changes.get(newest.get(id) ?? 0)?.comments || reason),
    ]),
  );
}

export async function requestRows(
  requests: readonly BuildRequest[],
  { store, queue }: Context,
): Promise<RequestRow[]> {
  const ids = (key: 'builderId' | 'buildsetId'): number[] => requests.map((it) => it[key]);
  const builders = await byId(store, 'builders', ids('builderId'));
  const buildsets = await byId(store, 'buildsets', ids('buildsetId'));
  const subjects = await subjectsOf([...buildsets.values()], store);
  return Promise.all(
    requests.map(async (request) => {
      const { id, builderId, buildsetId, priority, submittedAt, collapsedIntoId } = request;
      const reasons = request.complete ? [] : await queue.waitReasons(id);
      return {
        ...{ id, buildsetId, priority, submittedAt, collapsedIntoId },
        builder: { id: builderId, name: builders.get(builderId)?.name ?? '' },
        status: request.complete || request.claimed ? statusOf(request) : 'waiting',
        subject: subjects.get(buildsetId) ?? '',
        waitReasons: reasons.map(({ message }) => message),
      };
    }),
  );
}

/** The requests of some buildsets that have no build: they wait, or were cancelled or collapsed. */
export async function unbuiltRequests(
  buildsetId: Where<'requests'>['buildsetId'] & Where<'builds'>['buildsetId'],
  context: Context,
): Promise<Some<RequestRow>> {
  const built = { from: 'builds', select: 'requestId', where: { buildsetId } } as const;
  const where = { buildsetId, id: { notIn: built } };
  const { records, total } = await some(context.store, 'requests', { where, limit: PAGE_SIZE });
  return { rows: await requestRows(records, context), total };
}

export async function someChanges(
  where: Where<'changes'>,
  { store }: Context,
): Promise<Some<ChangeRow>> {
  const query = { where, order: ['-id'], limit: PAGE_SIZE } as const;
  const { records, total } = await some(store, 'changes', query);
  return { rows: records.map(changeRow), total };
}
