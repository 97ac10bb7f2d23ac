import { Api } from '../api.ts';
import { quantile, repeated, timed } from '../measure.ts';
import { databaseIn, startMillwright } from '../millwright.ts';
import { ms } from '../workloads.ts';
import { cloneRows } from './clone_rows.ts';
import type { Scenario } from './scenario.ts';

/** How many builds are timed. They wait in front of those that the size counts. */
const TIMED = 300;

export const longQueue: Scenario = {
  unit: 'further requests waiting',
  sizes: [0, 2500, 25_000],
  async run(size, folder) {
    const setting = { folder, workerNames: ['w1'], builders: { test: [['true']] } };
    const first = await startMillwright(setting, { agents: [] });
    await new Api(first).call('workers/1', 'pause');
    await new Api(first).force(1);
    await first.stop();
    await cloneRows(databaseIn(folder), TIMED + size, {
      buildsets: {},
      buildset_source_stamps: { buildset_id: 'i' },
      requests: { buildset_id: 'i' },
    });

    const master = await startMillwright(setting);
    const api = new Api(master);
    const asking = (path: string): Promise<number[]> =>
      repeated(21, () => timed(() => api.get(path)));
    const listing = await asking('buildrequests?claimed=false&complete=false&limit=50');
    const why = await asking(`buildrequests/${TIMED + size}/wait_reasons`);
    await api.call('workers/1', 'unpause');
    const running = await timed(() => api.finished([TIMED]));
    return {
      Start: [master.startTime, 's'],
      'Dispatch and run one': ms(running / TIMED),
      'List 50, with the total': ms(quantile(listing, 0.5)),
      'Why the last one waits': ms(quantile(why, 0.5)),
      Stop: ms(await timed(master.stop)),
    };
  },
};
