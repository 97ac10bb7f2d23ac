import { Api } from '../api.ts';
import type { Contender } from '../contender.ts';
import { memoryOf, openFilesOf, repeated, timed } from '../measure.ts';
import { startMillwright } from '../millwright.ts';
import { ms } from '../workloads.ts';
import { names, type Scenario } from './scenario.ts';

const AT_ONCE = 100;

/** The sizes are stages of one master's life. */
export function longRun(): Scenario {
  const sizes = [1000, 5000, 10_000];
  let master: Contender | undefined;
  let done = 0;
  return {
    unit: 'builds in a row',
    sizes,
    async run(size, folder) {
      master ??= await startMillwright({
        folder,
        workerNames: names('w', 4),
        builders: { test: [['true']] },
      });
      const api = new Api(master);
      const count = size - done;
      const batch = async (): Promise<void> =>
        api.finished(await repeated(AT_ONCE, () => api.force(1)));
      const seconds = await timed(() => repeated(count / AT_ONCE, batch));
      await api.checkAllSucceeded();
      done = size;
      const agent = master.workerPids[0] ?? 0;
      const figures = {
        'Time per build': ms(seconds / count),
        "The master's memory": [memoryOf(master.pid), 'MiB'],
        "The master's open files": [openFilesOf(master.pid), ''],
        "An agent's memory": [memoryOf(agent), 'MiB'],
        "An agent's open files": [openFilesOf(agent), ''],
      } as const;
      if (size === sizes.at(-1)) await master.stop();
      return figures;
    },
  };
}
