import { createHash, timingSafeEqual } from 'node:crypto';
import {
  Clock,
  Cluster,
  type Configured,
  component,
  defineService,
  Events,
  Host,
  keepWhile,
  Listeners,
  type LiveWorker,
  membersOf,
  onAbort,
  Store,
  UserError,
  WorkerKind,
  type WorkerOptions,
  Workers,
  z,
} from 'millwright/sdk';
import { Whereabouts } from './whereabouts.ts';
import { type Surroundings, Worker } from './worker.ts';

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

const entryOf = ({ options }: Configured): Parameters<typeof membersOf>[0] =>
  options as WorkerOptions;

export const workers = defineService({
  provides: Workers,
  needs: { store: Store, events: Events, clock: Clock, host: Host, cluster: Cluster },
  settings: { workers: z.array(component(WorkerKind)).default([]) },
  checkConfig(options, report) {
    const entries = options.workers.map(entryOf);
    const names = new Set(entries.map(({ name }) => name));
    for (const [index, entry] of entries.entries()) {
      const taken = entry.poolSize && membersOf(entry).find((name) => names.has(name));
      if (!taken) continue;
      report(
        ['workers', index, 'name'],
        `its pool has a member "${taken}", but that name is taken`,
      );
    }
  },
  create(self, { store, events, clock, host, cluster }) {
    const byName = new Map<string, Worker>();
    const listeners = new Listeners<[LiveWorker]>();
    const onChange = (worker: Worker): void => listeners.call(worker);
    const basics = { store, events, clock, host, log: self.log, onChange };
    const whereabouts = cluster.isShared
      ? new Whereabouts(basics, cluster, self.signal)
      : undefined;
    const around: Surroundings = { ...basics, whereabouts };

    /** One that has left the configuration stays in reach while it runs a build. */
    function get(name: string): Worker | undefined {
      const worker = byName.get(name);
      return worker?.isConfigured || worker?.uses.size ? worker : undefined;
    }

    // Only now is a removal final: a reconfiguration that fails brings the worker back.
    const optionsSeen = new WeakMap<Worker, WorkerOptions>();
    host.onSettled(() => {
      for (const worker of byName.values()) {
        worker.settle();
        if (optionsSeen.get(worker) !== worker.options) onChange(worker);
        optionsSeen.set(worker, worker.options);
      }
    }, self.signal);

    const membersByConfig = new WeakMap<object, Map<string, string[]>>();
    function expand(names: readonly string[]): string[] {
      const config = self.options.workers;
      const members =
        membersByConfig.get(config) ??
        new Map(config.map(entryOf).map((entry) => [entry.name, membersOf(entry)]));
      membersByConfig.set(config, members);
      return names.flatMap((name) => members.get(name) ?? name);
    }

    const api: Workers = {
      async register(registration, signal) {
        const { name } = registration.options();
        const record = await store.write((tx) => tx.saveWorker(name));
        if (byName.get(name)?.isConfigured)
          throw new UserError(`another worker is named "${name}"`);
        const worker = byName.get(name) ?? new Worker(record, registration, around);
        byName.set(name, Object.assign(worker, { registration, isConfigured: true }));
        onAbort(signal, () => {
          worker.isConfigured = false;
        });
        whereabouts?.byId.set(worker.id, worker);
        worker.isStandby = cluster.isShared && registration.onDemand !== undefined;
        function begin(): void {
          worker.isStandby = false;
          onChange(worker);
        }
        if (worker.isStandby) await cluster.offer(`worker:${name}`, { begin }, signal);
        else begin();
        return worker;
      },
      get,
      expand,
      list: () => [...byName.keys()].flatMap((name) => get(name) ?? []),
      async authenticate(name, password) {
        const registration = get(name)?.registration;
        if (registration?.acceptsPassword) return registration.acceptsPassword(password);
        const wanted = await registration?.password?.();
        return wanted !== undefined && timingSafeEqual(digest(wanted), digest(password));
      },
      async attach(name, connection) {
        const worker = get(name);
        if (worker === undefined) throw new UserError(`no worker is named "${name}"`);
        await worker.attach(connection);
      },
      onArrival: (arrive, signal) =>
        whereabouts && keepWhile(signal, whereabouts.arrivals, {}, arrive),
      onChange: (listener, signal) => listeners.add(listener, signal),
      changed(name) {
        const worker = byName.get(name);
        if (worker !== undefined) onChange(worker);
      },
    };

    function stop(): void {
      for (const worker of byName.values()) {
        worker.connection?.close('the master is stopping');
        worker.dispose();
      }
    }
    return { api, stop };
  },
});
