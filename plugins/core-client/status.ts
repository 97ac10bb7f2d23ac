import { clientFlags, clientInput, defineCommand, table } from 'millwright/sdk';
import { Api } from './api.ts';
import type { Item } from './records.ts';
import { WAITING } from './why.ts';
import { resultName, roughly } from './wording.ts';

const BUILDERS_AT_ONCE = 8;

export const status = defineCommand({
  name: 'status',
  description: 'Show the builders, what is running and waiting, the workers, and any problems',
  flags: clientFlags,
  json: true,
  input: clientInput,
  async run(input, context) {
    const found = await gather(await Api.of(input, context));
    context.show(found, describe(found));
  },
});

async function gather(api: Api) {
  const [site, known, unfinished, progress, workers, health] = await Promise.all([
    api.one('site'),
    api.list('builders'),
    api.list('builds', 'builds?complete=false'),
    api.list('progress'),
    api.list('workers'),
    api.list('health'),
  ]);
  const configured = known.filter(({ masterids }) => masterids.length > 0);
  const builders = [];
  while (configured.length > 0) {
    const some = configured.splice(0, BUILDERS_AT_ONCE);
    builders.push(...(await Promise.all(some.map((it) => builderStatus(api, it)))));
  }
  const running = unfinished.map(({ buildid, builderid, number, started_at }) => {
    const made = progress.find((it) => it.buildid === buildid);
    const builder = known.find((it) => it.builderid === builderid)?.name ?? '';
    const [step, remaining] = [made?.current_step ?? null, made?.remaining ?? null];
    return { builder, number, startedAt: started_at, step, remaining };
  });
  return {
    ...site,
    builders,
    running,
    workers: workers
      .filter(({ configured_on, connected_to }) => configured_on.length + connected_to.length > 0)
      .map((worker) => ({ name: worker.name, state: stateOf(worker), paused: worker.paused })),
    problems: health.filter(({ problem }) => problem !== null),
  };
}

async function builderStatus(api: Api, { builderid, name }: Item<'builders'>) {
  const latest = `builders/${builderid}/builds?complete=true&order=-number&limit=1`;
  const [build] = await api.list('builds', latest);
  const last = build && {
    number: build.number,
    result: resultName(build.results),
    summary: build.state_string,
    completeAt: build.complete_at ?? build.started_at,
  };
  return {
    name,
    last: last ?? null,
    waiting: await api.count(`${WAITING}&builderid=${builderid}`),
  };
}

function stateOf({ connected_to, on_demand }: Item<'workers'>): string {
  if (connected_to.length > 0) return 'connected';
  return on_demand ? 'on demand' : 'disconnected';
}

function describe(found: Awaited<ReturnType<typeof gather>>): string[] {
  const { title, url, version, draining, now } = found;
  const section = (heading: string[], rows: string[][]): string[] =>
    rows.length === 0 ? [] : ['', ...table([heading, ...rows])];
  return [
    `${title} at ${url} (Millwright ${version})`,
    ...(draining ? ['It stops when the running builds have finished.'] : []),
    ...section(
      ['BUILDER', 'WAITING', 'LAST', 'RESULT', 'WHEN', 'SUMMARY'],
      found.builders.map(({ name, waiting, last }) => [
        name,
        String(waiting),
        ...(last
          ? [`#${last.number}`, last.result, `${roughly(now - last.completeAt)} ago`, last.summary]
          : ['-']),
      ]),
    ),
    ...section(
      ['RUNNING', 'FOR', 'LEFT', 'STEP'],
      found.running.map(({ builder, number, startedAt, remaining, step }) => [
        `${builder} #${number}`,
        roughly(now - startedAt),
        remaining === null ? '-' : roughly(remaining),
        step ?? '-',
      ]),
    ),
    ...section(
      ['WORKER', 'STATE'],
      found.workers.map(({ name, state, paused }) => [name, paused ? `${state}, paused` : state]),
    ),
    ...section(
      ['SERVICE', 'PROBLEM'],
      found.problems.map(({ name, problem }) => [name, problem ?? '']),
    ),
  ];
}
