import { definePlugin, defineService, Hub, type WorkerSocket, Workers } from 'millwright/sdk';

const buildbotWorkers = defineService({
  provides: 'buildbot-workers',
  needs: { hub: Hub, workers: Workers },
  create(self, { hub, workers }) {
    async function meet(socket: WorkerSocket): Promise<void> {
      // Every master runs this service, and few meet such a worker.
      const { greet } = await import('./greet.ts');
      await workers.attach(socket.workerName, await greet(socket));
    }
    return { start: () => hub.open({ path: '/', meet }, self.signal) };
  },
});

export default definePlugin({ services: [buildbotWorkers] });
