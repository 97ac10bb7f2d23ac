import { createHash, timingSafeEqual } from 'node:crypto';
import {
  Clock,
  component,
  defineService,
  Events,
  Host,
  Listeners,
  type LiveWorker,
  onAbort,
  Store,
  UserError,
  WorkerKind,
  type WorkerOptions,
  Workers,
  z,
} from 'millwright/sdk';
import { type Surroundings, Worker } from './worker.ts';

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

export const workers = defineService({
  provides: Workers,
  needs: { store: Store, events: Events, clock: Clock, host: Host },
  settings: { workers: z.array(component(WorkerKind)).default([]) },
  create(self, { store, events, clock, host }) {
    const byName = new Map<string, Worker>();
    const listeners = new Listeners<[LiveWorker]>();
    const onChange = (worker: Worker): void => listeners.call(worker);
    const around: Surroundings = { store, events, clock, host, log: self.log, onChange };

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
        onChange(worker);
        return worker;
      },
      get,
      list: () => [...byName.keys()].flatMap((name) => get(name) ?? []),
      async authenticate(name, password) {
        const wanted = await get(name)?.registration.password();
        return wanted !== undefined && timingSafeEqual(digest(wanted), digest(password));
      },
      async attach(name, connection) {
        const worker = get(name);
        if (worker === undefined) throw new UserError(`no worker is named "${name}"`);
        await worker.attach(connection);
      },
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
