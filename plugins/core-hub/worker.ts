import {
  defineComponent,
  renderable,
  Secrets,
  WorkerKind,
  Workers,
  workerOptions,
  z,
} from 'millwright/sdk';

/** A machine on which somebody runs an agent, which connects with this name and password. */
export const Worker = defineComponent({
  kind: WorkerKind,
  type: 'Worker',
  options: workerOptions.extend({
    password: renderable(z.string().min(1)).describe('A secret is read anew at each connection.'),
  }),
  needs: { workers: Workers, secrets: Secrets },
  create: (self, { workers, secrets }) => ({
    // Options are read at each use, so new ones need no new connection.
    reconfigService() {},
    async start() {
      const password = (): Promise<string> => secrets.render(self.options.password);
      await workers.register({ options: () => self.options, password }, self.signal);
    },
  }),
});
