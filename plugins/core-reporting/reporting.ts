import { component, defineService, keepWhile, ReporterKind, Reporting, z } from 'millwright/sdk';
import { Courier } from './courier.ts';
import { dueReports, FOLLOWED } from './due_reports.ts';
import { Outbox } from './outbox.ts';
import { reportingNeeds } from './reporting_services.ts';

export const reporting = defineService({
  provides: Reporting,
  needs: reportingNeeds,
  settings: { reporters: z.array(component(ReporterKind)).default([]) },
  create(service, services) {
    const { events, host, queue, store, cluster } = services;
    const couriers = new Map<string, Courier>();

    const attach: Reporting['attach'] = (self, reporter, select) => {
      const name = `reporter:${self.name}`;
      const outbox = new Outbox(store, name);
      const courier = new Courier({ self, reporter, select, outbox, services });
      let hasNews = false;
      let running = Promise.resolve();
      let active: AbortSignal | undefined;
      let isReady = false;

      // Every reporter of every type becomes active here, and nowhere else.
      async function begin(signal: AbortSignal): Promise<void> {
        await reporter.load?.();
        keepWhile(signal, couriers, self.name, courier);
        await events.follow(
          {
            name,
            types: FOLLOWED,
            async handle(batch) {
              const due = await dueReports(store, batch, self.options, select());
              hasNews = due.length > 0;
              return hasNews ? (tx) => outbox.add(tx, due) : undefined;
            },
            committed: () => hasNews && courier.wake(),
          },
          signal,
        );
        active = signal;
        act();
      }

      function act(): void {
        if (!isReady || active === undefined || active.aborted) return;
        reporter.activate?.(active);
        running = courier.run(active);
        queue.beforeShutdown(() => events.caughtUp(name).then(() => courier.flush()), active);
      }

      return {
        start: () => cluster.offer(name, { begin, ended: () => running }, self.signal),
        ready() {
          isReady = true;
          act();
        },
        stop: () => running,
      };
    };

    function onSettled(): void {
      // The new configuration may be the cure for what made reports fail.
      for (const courier of couriers.values()) courier.startAfresh();
    }

    return {
      api: { attach },
      start: () => host.onSettled(onSettled, service.signal),
    };
  },
});
