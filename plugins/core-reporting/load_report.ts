import {
  type AnyReport,
  type Build,
  type BuildsetFacts,
  type BuildsetReport,
  type Change,
  type CommonReporterOptions,
  changesOfBuild,
  changesOfBuildset,
  EXCEPTION,
  type FinishedReport,
  type Reader,
  type Result,
  SKIPPED,
  type StepRecord,
  type Store,
  SUCCESS,
  sourceStampsOf,
  verdictOf,
  worst,
} from 'millwright/sdk';
import type { FollowedEvent } from './due_reports.ts';
import { lastLines } from './log_tail.ts';
import { passesFilter } from './passes_filter.ts';
import type { ReportingServices } from './reporting_services.ts';
import { requestContext } from './request_context.ts';
import { finalBuildsOf, previousBuildOf, required } from './stored_facts.ts';

const QUOTED_LINES = 30;

/** Gathers the facts behind an event. Gives nothing if the reporter's filter keeps it out by now. */
export async function loadReport(
  services: ReportingServices,
  event: FollowedEvent,
  options: CommonReporterOptions,
): Promise<AnyReport | undefined> {
  const { store, site } = services;
  const id = `${store.installation}-${event.id}`;
  if (event.type === 'buildset.complete') {
    return buildsetReport(services, id, event.buildsetId, options);
  }
  if (event.type === 'worker.missing') {
    const { name: workerName } = await required(store, 'workers', event.workerId);
    const { lastSeen, notify } = event;
    const title = `worker ${workerName} is missing`;
    const url = `${site.url}#/workers/${event.workerId}`;
    return { topic: 'workerMissing', id, title, url, workerName, lastSeen, notify };
  }
  const report = await progressReport(services, id, event, options);
  return passesFilter(options, report.builder, report) ? report : undefined;
}

async function progressReport(
  services: ReportingServices,
  id: string,
  event: Extract<FollowedEvent, { requestId: number }>,
  options: CommonReporterOptions,
) {
  const { store, site } = services;
  if (event.type === 'build.finished') {
    return finishedReport(services, id, await required(store, 'builds', event.buildId));
  }
  if (event.type === 'build.new') {
    const stored = await required(store, 'builds', event.buildId);
    const build = {
      ...stored,
      complete: false,
      completeAt: null,
      result: null,
      summary: 'building',
    };
    const facts = await buildFacts(services, stored);
    const title = `${facts.builder.name} #${build.number} started`;
    return { ...facts, topic: 'started' as const, id, title, build };
  }
  const request = await required(store, 'requests', event.requestId);
  const builder = await required(store, 'builders', event.builderId);
  const changes = await changesOfBuildset(store, request.buildsetId);
  const facts = {
    ...(await buildsetFacts(store, request.buildsetId, changes)),
    id,
    request,
    builder,
    url: site.requestUrl(request.id),
    context: await requestContext(services, request, builder.name),
  };
  if (event.type !== 'request.complete') {
    return { ...facts, topic: 'queued' as const, title: `${builder.name} is queued` };
  }
  const { collapsedIntoId } = request;
  const successor = collapsedIntoId && (await required(store, 'requests', collapsedIntoId));
  const next = successor ? await buildsetFacts(store, successor.buildsetId, []) : null;
  const supersededBy = next && (passesFilter(options, builder, next) ? next.sourceStamps : []);
  const title = `a request for ${builder.name} was ${successor ? 'superseded' : 'cancelled'}`;
  return { ...facts, topic: 'dropped' as const, title, supersededBy };
}

async function buildsetFacts(
  store: Reader,
  buildsetId: number,
  changes: readonly Change[],
): Promise<BuildsetFacts> {
  const buildset = await required(store, 'buildsets', buildsetId);
  const sourceStamps = await sourceStampsOf(store, buildsetId);
  const blame = new Set(changes.map(({ author }) => author));
  for (const { patchId } of sourceStamps) {
    if (patchId !== null) blame.add((await required(store, 'patches', patchId)).author);
  }
  return { buildset, sourceStamps, changes, blame: [...blame].filter(Boolean) };
}

async function buildFacts({ store, site, runner }: ReportingServices, build: Build) {
  return {
    ...(await buildsetFacts(store, build.buildsetId, await changesOfBuild(store, build.id))),
    builder: await required(store, 'builders', build.builderId),
    request: await required(store, 'requests', build.requestId),
    url: site.buildUrl(build),
    context: await runner.contextOf(build),
  };
}

async function finishedReport(
  services: ReportingServices,
  id: string,
  build: Build,
): Promise<FinishedReport> {
  const { store } = services;
  const facts = await buildFacts(services, build);
  const result = build.result ?? EXCEPTION;
  const previousResult = (await previousBuildOf(store, build))?.result ?? null;
  const steps = await store.find('steps', { where: { buildId: build.id }, order: ['number'] });
  const failure = await failureOf(store, steps, result);
  const title = `${facts.builder.name} #${build.number} ${verdictOf(result, previousResult)}`;
  return { ...facts, topic: 'finished', id, title, build, result, previousResult, steps, failure };
}

async function failureOf(
  store: Store,
  steps: readonly StepRecord[],
  result: Result,
): Promise<FinishedReport['failure']> {
  const isWell = (it: Result | null): boolean => it === SUCCESS || it === SKIPPED || it === null;
  if (isWell(result)) return null;
  const step = steps.find((it) => it.result === result) ?? steps.find((it) => !isWell(it.result));
  if (step === undefined) return null;
  const logs = await store.find('logs', { where: { stepId: step.id, type: { ne: 'html' } } });
  const log = logs.find(({ name }) => name === 'stdio') ?? logs.at(-1);
  return { step, lastLines: log === undefined ? [] : await lastLines(store, log, QUOTED_LINES) };
}

async function buildsetReport(
  services: ReportingServices,
  id: string,
  buildsetId: number,
  options: CommonReporterOptions,
): Promise<BuildsetReport | undefined> {
  const { store, site } = services;
  const facts = await buildsetFacts(store, buildsetId, await changesOfBuildset(store, buildsetId));
  const finalBuilds = await finalBuildsOf(store, buildsetId);
  const builds: FinishedReport[] = [];
  const notBuilt: string[] = [];
  for (const request of await store.find('requests', { where: { buildsetId } })) {
    const builder = await required(store, 'builders', request.builderId);
    if (!passesFilter(options, builder, facts)) continue;
    const build = finalBuilds.find(({ requestId }) => requestId === request.id);
    if (build === undefined) notBuilt.push(builder.name);
    else builds.push(await finishedReport(services, `${id}-${build.id}`, build));
  }
  if (builds.length === 0) return undefined;
  const result = builds.map((it) => it.result).reduce(worst);
  const alike = builds.filter((it) => it.result === result);
  const total = builds.length + notBuilt.length;
  const title = `${alike.length} of ${total} build${total > 1 ? 's' : ''} ${verdictOf(result, null)}`;
  // A build also covers the changes of the requests that were collapsed into its own.
  const covered = new Map(builds.flatMap((it) => it.changes).map((it) => [it.id, it]));
  const changes = [...covered.values()].sort((a, b) => a.id - b.id);
  const blame = [...new Set(builds.flatMap((it) => it.blame))];
  const url = alike[0]?.url ?? site.url;
  return { ...facts, topic: 'buildset', id, title, url, changes, blame, result, builds, notBuilt };
}
