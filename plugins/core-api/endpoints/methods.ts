import {
  type AddedBuildset,
  type Build,
  type BuildRequest,
  HttpError,
  type Json,
  type LiveWorker,
  type Permission,
  type SchedulerRecord,
  type WorkerRecord,
  z,
} from 'millwright/sdk';
import type { Call, Method, Methods } from './endpoint.ts';

/** Lets the compiler infer the type of a method's parameters from their schema. */
export const method = <Item, Given>(it: Method<Item, Given>): Method<Item, Given> => it;

/** `[buildsetid, { builderid: buildrequestid }]` */
export const resultOf = (added: AddedBuildset): Json => [added.buildsetId, added.requestIds];

const withReason = z.object({ reason: z.string().max(1000).nullish() });

/** The reason that is stored says who gave it. */
const signed = (who: string, reason: string | null | undefined): string =>
  reason?.trim() ? `${reason.trim()} (by ${who})` : `requested by ${who}`;

async function authorizeOn(
  { builderId }: { readonly builderId: number },
  action: Permission['action'],
  { services: { builders, store }, authorize }: Call,
): Promise<string> {
  const builder = builders.get(builderId) ?? (await store.get('builders', builderId));
  return authorize({ action, builder: builder?.name });
}

/** To stop what has just ended is no mistake, but a caller must not think stopped what runs on. */
async function requireComplete(kind: 'builds' | 'requests', id: number, call: Call): Promise<null> {
  if ((await call.services.store.get(kind, id))?.complete) return null;
  throw new HttpError(409, 'it is ending or being taken up just now, and was not stopped');
}

export const buildMethods: Methods<Build> = {
  byName: {
    stop: method({
      summary: 'Stops the build, unless it has ended.',
      params: withReason,
      async run(build: Build, { reason }, call) {
        const who = await authorizeOn(build, 'stop', call);
        const stopped = await call.services.runner.stop(build.id, signed(who, reason));
        return stopped ? null : requireComplete('builds', build.id, call);
      },
    }),
    rebuild: method({
      summary: 'Builds the same source stamps and properties again.',
      params: withReason,
      async run(build: Build, { reason }, call) {
        const owner = await authorizeOn(build, 'rebuild', call);
        const by = { owner, reason: `rebuild: ${signed(owner, reason)}` };
        return resultOf(await call.services.queue.rebuild(build.id, by));
      },
    }),
  },
};

export const requestMethods: Methods<BuildRequest> = {
  byName: {
    cancel: method({
      summary: 'Cancels the request, or stops its build, unless it is complete.',
      params: withReason,
      async run(request: BuildRequest, { reason }, call) {
        const who = await authorizeOn(request, 'cancel', call);
        const cancelled = await call.services.queue.cancel(request.id, signed(who, reason));
        return cancelled ? null : requireComplete('requests', request.id, call);
      },
    }),
    set_priority: method({
      summary: 'Changes the priority of a request that waits. A higher one goes first.',
      params: z.object({ priority: z.int32() }),
      async run(request: BuildRequest, { priority }, call) {
        await authorizeOn(request, 'prioritize', call);
        if (await call.services.queue.setPriority(request.id, priority)) return null;
        throw new HttpError(409, `request ${request.id} no longer waits`);
      },
    }),
  },
};

function workerMethod(
  summary: string,
  act: (worker: LiveWorker, who: string, reason: string | null | undefined) => Promise<void>,
): Method<WorkerRecord, unknown> {
  return method({
    summary,
    params: withReason,
    async run({ name }: WorkerRecord, { reason }, { services, authorize }) {
      const who = authorize({ action: 'controlWorker' });
      const worker = services.workers.get(name);
      if (worker === undefined) throw new HttpError(409, `worker ${name} is not configured`);
      await act(worker, who, reason);
      return null;
    },
  });
}

export const workerMethods: Methods<WorkerRecord> = {
  byName: {
    pause: workerMethod('Gives the worker no further builds.', (worker, who, reason) =>
      worker.pause(signed(who, reason)),
    ),
    unpause: workerMethod('Ends a pause or a quarantine.', (worker) => worker.unpause()),
    stop: workerMethod('Has the worker exit when its builds are done.', (worker) =>
      worker.shutDown('graceful'),
    ),
    kill: workerMethod('Has the worker exit at once.', (worker) => worker.shutDown('now')),
  },
};

export const schedulerMethods: Methods<SchedulerRecord> = {
  byName: {
    enable: method({
      summary: 'Turns the scheduler on or off. This outlasts a restart.',
      params: z.object({ enabled: z.boolean() }),
      async run({ id, name }: SchedulerRecord, { enabled }, { services, authorize }) {
        authorize({ action: 'controlScheduler' });
        const scheduler = services.schedulers.get(id);
        if (scheduler === undefined)
          throw new HttpError(409, `scheduler ${name} is not configured`);
        await scheduler.setEnabled(enabled);
        return null;
      },
    }),
  },
};
