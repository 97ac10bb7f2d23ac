import {
  type AnyReport,
  CANCELLED,
  type FinishedReport,
  finishedBuildsOf,
  modesOf,
  RESULT_NAMES,
  type ReportMode,
  type Result,
  SKIPPED,
  SUCCESS,
  WARNINGS,
} from 'millwright/sdk';
import { buildJson } from './build_json.ts';
import { lastSeenText } from './default_message.ts';
import type { ReportingServices } from './reporting_services.ts';

/** What a template sees: the report, and the variables that templates written for Buildbot use. */
export async function templateVariables(
  { site, store }: ReportingServices,
  report: AnyReport,
  mode: readonly ReportMode[],
  { wantLogs }: { readonly wantLogs: boolean },
): Promise<object> {
  const general = { report, buildbot_title: site.title, buildbot_url: site.url };
  if (report.topic === 'workerMissing') {
    const { workerName: name, notify, lastSeen } = report;
    return { ...general, worker: { name, notify, last_connection: lastSeenText(lastSeen) } };
  }
  const finished = finishedBuildsOf(report);
  // In a summary, the variables of a single build are those of the worst one.
  const main = finished.find(({ result }) => 'result' in report && result === report.result);
  if (main === undefined) return general;
  const builds = [];
  for (const it of finished) {
    const wants = { wantProperties: true, wantSteps: true, wantLogs: wantLogs && it === main };
    builds.push(await buildJson(store, it, wants));
  }
  const build = builds[finished.indexOf(main)];
  const projects = new Set(report.sourceStamps.map(({ project }) => project).filter(Boolean));
  return {
    ...general,
    mode,
    build,
    builds,
    buildset: build?.buildset,
    is_buildset: report.topic === 'buildset',
    buildername: main.builder.name,
    workername: main.context.workerName,
    build_url: main.url,
    results: main.result,
    previous_results: main.previousResult,
    result_names: RESULT_NAMES,
    statuses: RESULT_NAMES,
    status_detected: detected(main),
    summary: summaryOf(main.result, main.build.summary),
    blamelist: report.blame,
    projects: [...projects].join(', ') || site.title,
    sourcestamps: report.sourceStamps
      .map(({ branch, revision }) => `${branch ?? 'default branch'} ${revision ?? 'HEAD'}`)
      .join('\n'),
  };
}

function detected({ result, previousResult }: FinishedReport): string {
  const modes = modesOf(result, previousResult);
  if (modes.includes('problem')) return 'new failure';
  if (modes.includes('failing')) return 'failed build';
  if (result === SUCCESS) return modes.includes('change') ? 'restored build' : 'passing build';
  return `build that ended as ${RESULT_NAMES[result]}`;
}

function summaryOf(result: Result, text: string): string {
  if (result === SUCCESS) return 'Build succeeded!';
  if (result === CANCELLED || result === SKIPPED) return `Build was ${RESULT_NAMES[result]}`;
  return `${result === WARNINGS ? 'Build Had Warnings' : 'BUILD FAILED'}: ${text}`;
}
