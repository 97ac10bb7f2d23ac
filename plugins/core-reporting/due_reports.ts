import {
  type Build,
  type CommonReporterOptions,
  modesOf,
  RETRY,
  type Reader,
  type ReportSelection,
  type ReportTopic,
  type StoredEvent,
  sourceStampsOf,
} from 'millwright/sdk';
import { passesFilter } from './passes_filter.ts';
import { finalBuildsOf, previousBuildOf, RecordGone, required } from './stored_facts.ts';

export const FOLLOWED = [
  'request.new',
  'request.unclaimed',
  'request.complete',
  'build.new',
  'build.finished',
  'buildset.complete',
  'worker.missing',
] as const;

export type FollowedEvent = StoredEvent<(typeof FOLLOWED)[number]>;

/** An event that a reporter must tell of. */
export interface DueReport {
  readonly event: FollowedEvent;
  /** The commits and the like that it is about. Reports that share one keep their order. */
  readonly subjects: readonly string[];
  /** The recipients that earlier tries have served. */
  readonly served: readonly string[];
}

export function topicOf(event: FollowedEvent): ReportTopic | undefined {
  switch (event.type) {
    case 'request.new':
    case 'request.unclaimed':
      return 'queued';
    case 'request.complete':
      return event.buildId === null ? 'dropped' : undefined;
    case 'build.new':
      return 'started';
    case 'build.finished':
      return event.result === RETRY ? undefined : 'finished';
    case 'buildset.complete':
      return 'buildset';
    case 'worker.missing':
      return 'workerMissing';
  }
}

/** The events of a batch that a reporter wants. */
export async function dueReports(
  store: Reader,
  events: readonly FollowedEvent[],
  options: CommonReporterOptions,
  selection: ReportSelection,
): Promise<DueReport[]> {
  const due: DueReport[] = [];
  for (const event of events) {
    if (!selection.topics.some((topic) => topic === topicOf(event))) continue;
    const subjects = await subjectsIfWanted(store, event, options, selection).catch(ignoreGone);
    if (subjects !== undefined) due.push({ event, subjects, served: [] });
  }
  return due;
}

function ignoreGone(error: unknown): undefined {
  if (!(error instanceof RecordGone)) throw error;
}

async function subjectsIfWanted(
  store: Reader,
  event: FollowedEvent,
  options: CommonReporterOptions,
  { mode, workers }: ReportSelection,
): Promise<string[] | undefined> {
  if (event.type === 'worker.missing') {
    const { name } = await required(store, 'workers', event.workerId);
    return (workers?.includes(name) ?? true) ? [`worker ${name}`] : undefined;
  }
  const buildset = await required(store, 'buildsets', event.buildsetId);
  const sourceStamps = await sourceStampsOf(store, buildset.id);
  const passes = async (builderId: number): Promise<boolean> =>
    passesFilter(options, await required(store, 'builders', builderId), { buildset, sourceStamps });
  const fitsMode = async (build: Build): Promise<boolean> => {
    if (mode === undefined || build.result === null) return true;
    const previous = await previousBuildOf(store, build);
    return modesOf(build.result, previous?.result ?? null).some((it) => mode.includes(it));
  };
  const revisions = sourceStamps.flatMap(({ revision }) => revision || []);
  const subjects = [`buildset ${buildset.id}`, ...revisions];

  if (event.type === 'buildset.complete') {
    for (const build of await finalBuildsOf(store, buildset.id)) {
      if ((await passes(build.builderId)) && (await fitsMode(build))) return subjects;
    }
    return undefined;
  }
  if (!(await passes(event.builderId))) return undefined;
  if (event.type !== 'build.finished') return subjects;
  const build = await required(store, 'builds', event.buildId);
  // A request for "the latest" turns out to be about a commit only now.
  const got = build.properties.got_revision?.[0] ?? [];
  const gotRevisions = typeof got === 'object' ? Object.values(got) : [got];
  return (await fitsMode(build)) ? [...subjects, ...gotRevisions.map(String)] : undefined;
}
