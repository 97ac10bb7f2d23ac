import { randomBytes } from 'node:crypto';
import { join, resolve } from 'node:path';
import {
  AgentProgram,
  backOff,
  Clock,
  defineComponent,
  Host,
  Hub,
  type LiveWorker,
  messageOf,
  onAbort,
  sleep,
  WorkerKind,
  Workers,
  workerOptions,
  z,
} from 'millwright/sdk';
import { AgentProcess } from './agent_process.ts';

/** A worker on the master's own machine. The master runs its agent in a child process. */
export const LocalWorker = defineComponent({
  kind: WorkerKind,
  type: 'LocalWorker',
  options: workerOptions.extend({
    workdir: z
      .string()
      .min(1)
      .optional()
      .describe("Its basedir, relative to the master's. By default `.millwright/workers/NAME`."),
  }),
  needs: { workers: Workers, agent: AgentProgram, hub: Hub, host: Host, clock: Clock },
  create(self, { workers, agent, hub, host, clock }) {
    const password = randomBytes(24).toString('base64url');
    const ending = new AbortController();
    let worker: LiveWorker | undefined;
    let running: { process: AgentProcess; basedir: string; ending: AbortController } | undefined;
    let supervision: Promise<void> | undefined;
    let failures = 0;

    function wantedBasedir(): string {
      const { workdir } = self.options;
      if (workdir !== undefined) return resolve(host.basedir, workdir);
      const escapeChar = (char: string): string => `%${char.charCodeAt(0).toString(16)}`;
      return join(host.stateDir, 'workers', self.name.replace(/^\.|[%\\<>"|?*]/g, escapeChar));
    }

    /** Runs the agent once, and says why it died if it did. */
    async function runAgent(): Promise<string | undefined> {
      const program = await agent.path();
      if (ending.signal.aborted) return undefined;
      const [basedir, life] = [wantedBasedir(), new AbortController()];
      const unsubscribe = onAbort(ending.signal, () => life.abort());
      const { name, log } = self;
      const launch = { program, master: hub.localUrl, name, password, basedir, log };
      running = { process: new AgentProcess(launch, life.signal), basedir, ending: life };
      const death = await running.process.ended;
      running = undefined;
      unsubscribe();
      return life.signal.aborted && !ending.signal.aborted ? runAgent() : death;
    }

    async function supervise(): Promise<void> {
      while (!self.signal.aborted) {
        const death = await runAgent().catch(messageOf);
        if (death === undefined || self.signal.aborted) return;
        self.setProblem(`its agent ended, and will be started again: ${death}`);
        const delay = backOff(++failures, { first: 0.1, longest: 30 });
        await sleep(clock, delay, self.signal).catch(() => {});
      }
    }

    /** Acts on a reconfiguration, but never under a running build. */
    function settle(): void {
      if (worker?.connection !== undefined) {
        failures = 0;
        self.setProblem();
      }
      if (worker !== undefined && worker.uses.size > 0) return;
      if (self.signal.aborted) ending.abort();
      else if (running?.basedir !== wantedBasedir()) running?.ending.abort();
    }

    return {
      // Options are read at each use, so new ones need no new connection.
      reconfigService() {},
      async start() {
        const registration = { options: () => self.options, password: () => password };
        worker = await workers.register(registration, self.signal);
        workers.onChange((changed) => changed === worker && settle(), ending.signal);
        host.onSettled(() => running?.process.redirect(hub.localUrl), ending.signal);
      },
      ready() {
        supervision = supervise();
      },
      async stop() {
        settle();
        // A worker that a reconfiguration has removed finishes its builds first.
        onAbort(
          ending.signal,
          onAbort(host.stopping, () => ending.abort()),
        );
        if (ending.signal.aborted) await supervision;
      },
    };
  },
});
