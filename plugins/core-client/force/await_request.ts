import { setTimeout as pause } from 'node:timers/promises';
import {
  buildPage,
  type CommandContext,
  EXCEPTION,
  FAILURE,
  SKIPPED,
  SUCCESS,
  WARNINGS,
} from 'millwright/sdk';
import type { Api } from '../api.ts';
import { readLines, withoutEscapes } from '../logs/read_lines.ts';
import type { Item } from '../records.ts';
import { resultName } from '../wording.ts';

const PASSING: readonly (number | null)[] = [SUCCESS, WARNINGS, SKIPPED];
const LINES_OF_A_FAILURE = 20;

interface Subject {
  readonly builder: string;
  readonly requestId: number;
  readonly siteUrl: string;
}

/** Reports on a request until it has ended, through retries too. Returns whether it passed. */
export async function awaitRequest(
  api: Api,
  subject: Subject,
  context: CommandContext,
): Promise<boolean> {
  const { builder, requestId, siteUrl } = subject;
  const path = `buildrequests/${requestId}`;
  const said = new Set<string>();
  const isNews = (key: string): boolean => !said.has(key) && Boolean(said.add(key));
  const say = (data: object, ...lines: string[]): void =>
    context.show({ builder, requestId, ...data }, lines);

  async function report(build: Item<'builds'>): Promise<void> {
    const { buildid: buildId, builderid: builderId, number, state_string: summary } = build;
    const about = { buildId, number, url: buildPage(siteUrl, { builderId, number }) };
    if (isNews(`start ${buildId}`))
      say({ ...about, state: 'running' }, `${builder} #${number}: started ${about.url}`);
    for (const step of await api.list('steps', `builds/${buildId}/steps?complete=true`)) {
      if (step.hidden || !isNews(`step ${step.stepid}`)) continue;
      const [state, tail] = [resultName(step.results), await tailOf(api, step)];
      say(
        { buildId, step: step.name, state, summary: step.state_string, tail },
        `  ${state.padEnd(9)} ${step.name}: ${step.state_string}`,
        ...tail.map((line) => `    | ${withoutEscapes(line)}`),
      );
    }
    if (!build.complete || !isNews(`end ${buildId}`)) return;
    const state = resultName(build.results);
    say({ ...about, state, summary }, `${builder} #${number}: ${state} (${summary})`);
  }

  for (let round = 1; ; round++) {
    const request = await api.one('buildrequests', path);
    const builds = await api.list('builds', `${path}/builds`);
    for (const build of builds) if (!said.has(`end ${build.buildid}`)) await report(build);
    const { collapsed_into_id: heir, results } = request;
    if (heir !== null) {
      say({ state: 'collapsed', into: heir }, `${builder}: merged into request ${heir}`);
      return awaitRequest(api, { ...subject, requestId: heir }, context);
    }
    if (request.complete) {
      const state = resultName(results);
      if (builds.at(-1)?.results !== results) say({ state }, `${builder}: ${state}`);
      return PASSING.includes(results);
    }
    const reasons = request.claimed ? [] : await api.list('wait_reasons', `${path}/wait_reasons`);
    for (const { kind, message } of reasons) {
      if (isNews(message))
        say({ state: 'waiting', kind, message }, `${builder}: waiting: ${message}`);
    }
    await pause(Math.min(1000, round * 25));
  }
}

async function tailOf(api: Api, { stepid, results }: Item<'steps'>): Promise<string[]> {
  if (results !== FAILURE && results !== EXCEPTION) return [];
  const logs = await api.list('logs', `steps/${stepid}/logs`);
  const log = logs.findLast(({ type }) => type !== 'h');
  if (log === undefined) return [];
  const lines = await readLines(api, log, Math.max(0, log.num_lines - LINES_OF_A_FAILURE));
  // Its headers would fill the tail with the environment; the last one says how it ended.
  const telling = lines.filter((it, index) => it.stream !== 'header' || index === lines.length - 1);
  return telling.map(({ text }) => text.slice(0, 500));
}
