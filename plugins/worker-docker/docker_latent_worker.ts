import { defineLatentWorker, z } from 'millwright/sdk';
import { demultiplex } from './demultiplex.ts';
import { Engine, ifMissing } from './engine.ts';
import { containerOptions, engineOptions } from './options.ts';
import { OWNER_LABEL, startContainer } from './start_container.ts';

const listSchema = z.array(z.object({ Names: z.array(z.string()) }));
const exitSchema = z.object({ StatusCode: z.number() });
const stateSchema = z.object({ State: z.object({ OOMKilled: z.boolean() }) });

/**
 * A worker that is a container, by default a new one for each build. Its image needs only Node.
 *
 * @example
 * DockerLatentWorker({ name: 'docker', dockerHost: 'unix:///run/docker.sock', image: 'node:22' });
 */
export const DockerLatentWorker = defineLatentWorker({
  type: 'DockerLatentWorker',
  options: engineOptions,
  instance: containerOptions,
  defaults: { buildWaitTimeout: 0 },
  checkConfig({ image, dockerfile }, report) {
    if (image === undefined && dockerfile === undefined)
      report(['image'], 'is required, unless there is a dockerfile');
  },
  provider(options) {
    const engine = new Engine(options);
    return {
      start: (launch) => startContainer(engine, launch),

      async stop(id) {
        // Podman's forced removal would first wait 10 s for a program that ignores SIGTERM.
        await engine.call('POST', `/containers/${id}/kill`).catch(() => {});
        const query = { force: '1', v: '1' };
        await engine.call('DELETE', `/containers/${id}`, { query }).catch(ifMissing);
      },

      async list(owner) {
        const query = { all: '1', filters: JSON.stringify({ label: [`${OWNER_LABEL}=${owner}`] }) };
        const containers = await engine.json(listSchema, 'GET', '/containers/json', { query });
        return containers.flatMap(({ Names }) => Names.map((name) => name.replace(/^\//, '')));
      },

      async watch(id, { signal }) {
        const path = `/containers/${id}`;
        const exit = await engine
          .json(exitSchema, 'POST', `${path}/wait`, { signal })
          .catch(ifMissing);
        if (exit === undefined) return 'the container was removed';
        const details = await engine.json(stateSchema, 'GET', `${path}/json`).catch(ifMissing);
        const cause = details?.State.OOMKilled ? ', out of memory' : '';
        return `the container exited with status ${exit.StatusCode}${cause}`;
      },

      async output(id) {
        const query = { stdout: '1', stderr: '1', tail: '200' };
        return demultiplex(await engine.call('GET', `/containers/${id}/logs`, { query }));
      },
    };
  },
});
