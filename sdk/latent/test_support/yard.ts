import { deferred, defineLatentWorker, defineStep, FAILURE, Workers, z } from 'millwright/sdk';
import { freePort, startMaster } from 'millwright/sdk/testing';
import { machineRoom } from '../../../test/test_support/machines.ts';

/** A master whose latent worker `w` runs agents as processes, with the least that a provider offers. */
export async function startYard(options = {}, { clock = undefined, rest = {} } = {}) {
  const boot = machineRoom();
  const machines = new Map();
  const launches = [];
  const hooks = { async start(_launch) {}, async stop(_id) {} };
  const YardWorker = defineLatentWorker({
    type: 'YardWorker',
    options: z.object({ yard: z.string().default('north') }),
    instance: z.object({ image: z.string().default('plain') }),
    provider: ({ yard }) => ({
      async start(launch) {
        launches.push(launch);
        await hooks.start(launch);
        const { id, agent, options } = launch;
        const command = options.image === 'mute' ? ['sleep', '600'] : ['node', ...agent.nodeArgs];
        machines.set(`${yard} ${id}`, boot(command, agent.env));
      },
      async stop(id) {
        await hooks.stop(id);
        await machines.get(`${yard} ${id}`)?.kill();
        machines.delete(`${yard} ${id}`);
      },
      list: async () => [...machines.keys()].flatMap((it) => it.split(`${yard} `)[1] ?? []),
    }),
  });

  const gate = { ...deferred(), arrivals: 0 };
  const Hold = defineStep({
    type: 'Hold',
    options: z.object({}),
    async run(step) {
      gate.arrivals++;
      await step.waitFor(gate.promise);
      if ((await step.shell(['true'])).exitCode !== 0) return { result: FAILURE };
    },
  });
  const builder = (name, step) => ({ name, workerNames: ['w'], steps: [step] });
  const quick = { type: 'ShellCommand', command: ['true'] };
  const builders = [builder('quick', quick), builder('held', Hold()), builder('also', Hold())];
  const www = { port: await freePort() };
  const image = { type: 'Property', name: 'image', default: 'plain' };
  const configWith = (more = {}) => ({
    www,
    builders,
    collapseRequests: false,
    workers: [YardWorker({ name: 'w', workdir: 'work', image, ...options, ...more })],
    ...rest,
  });
  const master = await startMaster(configWith(), { clock });
  const ended = (id) =>
    master.until(async () => (await master.store.get('builds', id))?.complete && master.report(id));
  const get = async (path) => (await master.fetch(`/api/v2/${path}`)).json();
  const workers = await master.get(Workers);
  return { master, workers, machines, launches, hooks, gate, configWith, ended, get };
}
