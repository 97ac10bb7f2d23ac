import { Api } from '../api.ts';
import { quantile, repeated, timed } from '../measure.ts';
import { databaseIn, startMillwright } from '../millwright.ts';
import { type Figures, ms } from '../workloads.ts';
import { cloneRows } from './clone_rows.ts';
import { names, type Scenario } from './scenario.ts';

const [BUILDERS, WORKERS, BUILDS_OF_A_CHANGE] = [500, 100, 10];

/** One change in a thousand is on a rare branch, and one build in nineteen has failed. */
export const history: Scenario = {
  unit: 'builds of history',
  sizes: [100_000, 1_000_000],
  async run(size, folder) {
    const builders = Object.fromEntries(names('b', BUILDERS).map((name) => [name, [['true']]]));
    const setting = { folder, workerNames: names('w', WORKERS), builders };
    const first = await startMillwright(setting, { agents: ['w1'] });
    await new Api(first).finished([await new Api(first).force(1)]);
    const change = `${first.url}change_hook/base?author=developer&branch=main&revision=1`;
    await fetch(change, { method: 'POST', headers: { authorization: `Bearer ${first.token}` } });
    await first.stop();
    await multiply(databaseIn(folder), size);

    const master = await startMillwright(setting, { agents: [] });
    const api = new Api(master);
    const [middle, number] = [size / BUILDS_OF_A_CHANGE / 2, size / BUILDERS / 2];
    const views = [
      ...['shell', 'names', 'home', 'builders', 'waterfall', `waterfall?before=${size / 2}`],
      ...[
        'builder?builder=7',
        `build?builder=7&number=${number}`,
        'changes',
        'changes?branch=rare',
      ],
      ...[
        `change?id=${middle}`,
        'buildsets',
        `buildset?id=${middle}`,
        'queue',
        `request?id=${middle}`,
      ],
      ...['workers', 'worker?id=7', 'schedulers', 'system', 'lines?id=1&from=0&count=200'],
    ];
    const figures: Figures = { Start: [master.startTime, 's'] };
    const ask = (view: string): Promise<number> => timed(() => api.get(`../../web/views/${view}`));
    figures['`home`, the first time after a start'] = ms(
      await ask('shell').then(() => ask('home')),
    );
    for (const view of views) {
      const caption = `\`${view.replace(/=\d+/g, '=…')}\``;
      figures[caption] = ms(quantile(await repeated(5, () => ask(view)), 0.5));
    }
    await master.stop();
    return figures;
  },
};

async function multiply(file: string, size: number): Promise<void> {
  const change = `(i - 1) / ${BUILDS_OF_A_CHANGE} + 1`;
  const builder_id = `(i - 1) % ${BUILDERS} + 1`;
  const result = 'iif(i % 19 = 0, 2, 0)';
  const earlier = (column: string): string => `${column} - (${size} - i) * 30`;
  const version = { revision: "printf('%040x', i)", branch: "iif(i % 1000 = 0, 'rare', 'main')" };
  await cloneRows(file, size / BUILDS_OF_A_CHANGE, {
    changes: { ...version, source_stamp_id: 'i', parent_id: 'i - 1' },
    buildsets: {},
    buildset_source_stamps: { buildset_id: 'i', source_stamp_id: 'i' },
    source_stamps: { ...version, hash: 'i' },
  });
  await cloneRows(
    file,
    size,
    {
      requests: { buildset_id: change, builder_id, result },
      builds: {
        number: `(i - 1) / ${BUILDERS} + 1`,
        builder_id,
        request_id: 'i',
        buildset_id: change,
        worker_id: `i % ${WORKERS} + 1`,
        result,
        started_at: earlier('started_at'),
        complete_at: earlier('complete_at'),
      },
      steps: { build_id: 'i', result },
      logs: { step_id: 'i' },
    },
    `insert into buildset_changes (buildset_id, change_id) select id, id from buildsets;
     insert into build_changes (build_id, change_id) select id, buildset_id from builds`,
  );
}
