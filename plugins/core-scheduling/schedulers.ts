import { component, defineService, keepWhile, SchedulerKind, Schedulers, z } from 'millwright/sdk';
import { HostedScheduler } from './hosted_scheduler.ts';
import { schedulingNeeds } from './scheduling_needs.ts';

export const schedulers = defineService({
  provides: Schedulers,
  needs: schedulingNeeds,
  settings: { schedulers: z.array(component(SchedulerKind)).default([]) },
  create(self, needs) {
    const { store, events, host, cluster } = needs;
    const byName = new Map<string, HostedScheduler>();
    const byId = new Map<number, HostedScheduler>();

    /** Marks as inactive what this master ran once, and runs no longer. */
    async function disownRemoved(): Promise<void> {
      const where = { masterId: store.masterId };
      const owned = await store.find('schedulers', { where });
      if (owned.every(({ name }) => byName.has(name))) return;
      await store.write(async (tx) => {
        for (const { name } of owned) {
          // Another master may have taken it over meanwhile.
          const isOurs = (await tx.saveScheduler(name)).masterId === store.masterId;
          if (isOurs && !byName.has(name)) await tx.saveScheduler(name, { masterId: null });
        }
      });
    }

    const api: Schedulers = {
      async register(entry) {
        const { name, signal } = entry.self;
        const { id } = await store.write((tx) => tx.saveScheduler(name));
        const hosted = new HostedScheduler(id, entry, needs);
        keepWhile(signal, byName, name, hosted);
        keepWhile(signal, byId, id, hosted);
        async function begin(active: AbortSignal): Promise<void> {
          await store.write((tx) => tx.saveScheduler(name, { masterId: store.masterId }));
          await hosted.activate(active);
          if (host.isSettled()) void hosted.review();
        }
        // This is the one place that decides where a scheduler is active, and for how long. Its
        // follower has the same name, and so goes with it.
        await cluster.offer(`scheduler:${name}`, { begin }, signal);
        return hosted;
      },
      get: (key) => (typeof key === 'number' ? byId.get(key) : byName.get(key)),
      list: () => [...byName.values()],
      async caughtUp() {
        await events.caughtUp();
        await Promise.all([...byName.values()].map((hosted) => hosted.review()));
      },
    };
    return {
      api,
      start() {
        host.onSettled(() => {
          for (const hosted of byName.values()) void hosted.review();
          disownRemoved().catch((error: unknown) => {
            if (!host.stopping.aborted) self.log.error('cannot retire old schedulers', error);
          });
        }, self.signal);
        events.subscribe((event) => {
          if (event.type === 'scheduler.updated') void byId.get(event.schedulerId)?.review();
        }, self.signal);
      },
      stop: disownRemoved,
    };
  },
});
