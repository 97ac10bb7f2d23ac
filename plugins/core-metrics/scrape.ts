import {
  type Builders,
  type Clock,
  type Host,
  type LiveWorker,
  RESULT_NAMES,
  type Runner,
  type Store,
  type Workers,
} from 'millwright/sdk';
import { BOUNDS, type BuilderTally, type Histogram, type Tally } from './tally.ts';

interface Services {
  readonly builders: Builders;
  readonly clock: Clock;
  readonly host: Host;
  readonly runner: Runner;
  readonly store: Store;
  readonly workers: Workers;
}

type Sample = readonly [
  labels: Readonly<Record<string, string>>,
  value: number | boolean,
  suffix?: string,
];

/** Everything that the master measures, in Prometheus' text format. */
export async function scrape(tally: Tally, services: Services): Promise<string> {
  const { host } = services;
  const { user, system } = process.cpuUsage();
  const problems = host.health().filter(({ problem }) => problem !== null);
  return [
    gauge('millwright_info', 'The version.', [[{ version: host.version }, 1]]),
    gauge('millwright_problems', 'Services and components that have a problem.', [
      [{}, problems.length],
    ]),
    ...(await queueMetrics(services)),
    ...workerMetrics(services),
    ...historyMetrics(tally),
    counter('process_cpu_seconds_total', 'CPU time of the master.', [[{}, (user + system) / 1e6]]),
    gauge('process_resident_memory_bytes', 'Memory of the master.', [
      [{}, process.memoryUsage.rss()],
    ]),
    gauge('process_start_time_seconds', 'When it started.', [[{}, performance.timeOrigin / 1000]]),
  ].join('');
}

async function queueMetrics({ builders, clock, runner, store }: Services): Promise<string[]> {
  const waits = { complete: false, claimed: false };
  const [oldest] = await store.find('requests', { where: waits, limit: 1 });
  const waiting: Sample[] = [];
  for (const { id, name } of builders.list()) {
    const count = oldest ? await store.count('requests', { ...waits, builderId: id }) : 0;
    waiting.push([{ builder: name }, count]);
  }
  const running = runner.running();
  return [
    gauge('millwright_requests_waiting', 'Requests that wait.', waiting),
    gauge('millwright_oldest_request_age_seconds', 'The age of the oldest request that waits.', [
      [{}, oldest ? clock.now() - oldest.submittedAt : 0],
    ]),
    gauge(
      'millwright_builds_running',
      'Builds that run on this master.',
      builders
        .list()
        .map(({ name }) => [
          { builder: name },
          running.filter((it) => it.builderName === name).length,
        ]),
    ),
  ];
}

function workerMetrics({ workers }: Services): string[] {
  const each = (read: (worker: LiveWorker) => number | boolean): Sample[] =>
    workers.list().map((worker) => [{ worker: worker.name }, read(worker)]);
  return [
    gauge(
      'millwright_worker_connected',
      'Whether it is connected.',
      each((it) => it.connection !== undefined),
    ),
    gauge(
      'millwright_worker_paused',
      'Whether it is paused.',
      each((it) => it.paused),
    ),
    gauge(
      'millwright_worker_builds',
      'Builds that occupy it.',
      each((it) => it.uses.size),
    ),
  ];
}

function historyMetrics({ byBuilder, changes }: Tally): string[] {
  const times = (pick: (tally: BuilderTally) => Histogram): Sample[] =>
    [...byBuilder].flatMap(([builder, tally]) => {
      const { counts, sum } = pick(tally);
      const buckets = BOUNDS.map((bound, at): Sample => {
        const le = Number.isFinite(bound) ? String(bound) : '+Inf';
        return [{ builder, le }, counts[at] ?? 0, '_bucket'];
      });
      return [...buckets, [{ builder }, sum, '_sum'], [{ builder }, counts.at(-1) ?? 0, '_count']];
    });
  const finished = [...byBuilder].flatMap(([builder, { results }]) =>
    RESULT_NAMES.map((result, at): Sample => [{ builder, result }, results[at] ?? 0]),
  );
  return [
    counter('millwright_changes_total', 'Changes that were stored.', [[{}, changes]]),
    counter('millwright_builds_finished_total', 'Builds that have ended.', finished),
    histogram(
      'millwright_build_duration_seconds',
      'How long builds ran.',
      times((it) => it.durations),
    ),
    histogram(
      'millwright_request_wait_seconds',
      'How long requests waited.',
      times((it) => it.waits),
    ),
  ];
}

const quote = (text: string): string =>
  `"${text.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;

const family =
  (type: string) =>
  (name: string, help: string, samples: readonly Sample[]): string => {
    const lines = samples.map(([labels, value, suffix = '']) => {
      const pairs = Object.entries(labels).map(([key, text]) => `${key}=${quote(text)}`);
      return `${name}${suffix}${pairs.length > 0 ? `{${pairs.join(',')}}` : ''} ${Number(value)}\n`;
    });
    return `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines.join('')}`;
  };

const [gauge, counter, histogram] = [family('gauge'), family('counter'), family('histogram')];
