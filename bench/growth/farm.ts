import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as pause } from 'node:timers/promises';
import { Api } from '../api.ts';
import { cpuOf, latenciesDuring, memoryOf, quantile, timed } from '../measure.ts';
import { startMillwright } from '../millwright.ts';
import { until } from '../until.ts';
import { ms } from '../workloads.ts';
import { names, type Scenario } from './scenario.ts';
import { simulateAgent } from './simulated_agent.ts';

const SECONDS_OF_STREAMING = 20;
const WORKERS_OF_A_BUILDER = 20;

/** There are half as many builders as agents, each with five steps, and a fifth of the agents print. */
export const farm: Scenario = {
  unit: 'agents',
  sizes: [100, 1000],
  async run(size, folder) {
    const [workerNames, builderNames] = [names('w', size), names('b', size / 2)];
    const builders = builderNames.map((name, index) => ({
      name,
      workerNames: Array.from(
        { length: WORKERS_OF_A_BUILDER },
        (_, more) => workerNames[(index * 2 + more) % size],
      ),
      steps: names('make ', 5).map((command) => ({ type: 'ShellCommand', command })),
    }));
    const plans = Object.fromEntries(builderNames.map((name) => [name, []]));
    const master = await startMillwright(
      { folder, workerNames, builders: plans },
      { agents: [], more: { builders } },
    );
    const api = new Api(master);
    const finish = new AbortController();
    const sockets: Awaited<ReturnType<typeof simulateAgent>>[] = [];
    const connecting = await timed(async () => {
      for (let from = 0; from < size; from += 100) {
        const some = workerNames.slice(from, from + 100);
        sockets.push(
          ...(await Promise.all(
            some.map((name) => simulateAgent(master.url, name, finish.signal)),
          )),
        );
      }
    });
    for (let builder = 1; builder <= size / 5; builder++) await api.force(builder);
    await until(async () => (await api.get('builds?complete=false')).length === size / 5);

    const paths = [
      'builds?complete=false&limit=50',
      'builders?limit=50',
      'workers?limit=50',
      'builds/1/steps',
      'logs/1/contents?limit=100',
    ];
    let turn = 0;
    const cpuBefore = cpuOf(master.pid);
    const latencies = await latenciesDuring(pause(SECONDS_OF_STREAMING * 1000), () =>
      api.get(paths[turn++ % paths.length] ?? ''),
    );
    const cpu = cpuOf(master.pid) - cpuBefore;

    const file = join(folder, 'master', 'master.config.ts');
    writeFileSync(file, readFileSync(file, 'utf8').replaceAll('make 5', 'make 6'));
    const reconfiguring = await timed(() => reconfigure(folder, builderNames.length));
    finish.abort();
    await api.checkAllSucceeded();
    const memory = memoryOf(master.pid, 'VmHWM');
    for (const socket of sockets) socket.terminate();
    await master.stop();
    return {
      Start: [master.startTime, 's'],
      'Connect all agents': [connecting, 's'],
      "The API's 95th percentile, while they print": ms(quantile(latencies, 0.95)),
      "The master's CPU in each second of that": ms(cpu / SECONDS_OF_STREAMING),
      'Reconfigure, with every builder changed, while they print': ms(reconfiguring),
      'Peak memory': [memory, 'MiB'],
    };
  },
};

/** As `kernel reconfig` asks, without the time that this takes to start. */
async function reconfigure(folder: string, changed: number): Promise<void> {
  const socket = connect(join(folder, 'master', '.millwright', 'control.sock'));
  socket.write('{"action":"reconfig"}\n');
  const answer = await text(socket);
  if (answer.match(/builder b\d+/g)?.length !== changed) throw new Error(answer.slice(0, 500));
}
