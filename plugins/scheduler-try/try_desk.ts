import {
  Audit,
  type BuildRequest,
  type Caller,
  defineService,
  Http,
  HttpError,
  keepWhile,
  RESULT_NAMES,
  Site,
  Store,
  StoreUnavailable,
  token,
  UserError,
} from 'millwright/sdk';
import { externalIdOf, type Job, LARGEST_JOB, type Progress, parseJob } from './job.ts';
import { submitJob, type TryScheduler } from './submit_job.ts';

/** A scheduler that takes jobs over HTTP. */
interface Counter {
  readonly scheduler: TryScheduler;
  admits(caller: Caller): boolean;
}

/** The routes under `/try`, which all try schedulers of a master share. */
export const TryDesk = token<{ open(counter: Counter): void }>('try-desk');

export const tryDesk = defineService({
  provides: TryDesk,
  needs: { audit: Audit, http: Http, store: Store, site: Site },
  create(self, { audit, http, store, site }) {
    const counters = new Map<string, Counter>();

    function schedulerFor(job: Job, caller: Caller): TryScheduler {
      const named = [...counters.values()].filter(
        ({ scheduler }) => (job.scheduler ?? scheduler.name) === scheduler.name,
      );
      if (named.length === 0) {
        const which = job.scheduler === undefined ? '' : ` named "${job.scheduler}"`;
        throw new HttpError(404, `there is no Try_Userpass scheduler${which}`);
      }
      const open = named.filter((it) => it.admits(caller)).map((it) => it.scheduler);
      const fitting = open.find(({ options }) =>
        job.builderNames.every((name) => options.builderNames.includes(name)),
      );
      const chosen = fitting ?? open[0];
      if (chosen !== undefined) return chosen;
      throw new HttpError(403, `${caller.name} is not among the users of a try scheduler`);
    }

    async function submit(request: Request, caller: Caller | undefined): Promise<Response> {
      if (caller === undefined) throw new HttpError(401, 'a try job needs a token');
      const job = parseJob(await request.text());
      const author =
        job.who && job.who !== caller.name ? `${job.who} via ${caller.name}` : caller.name;
      const scheduler = schedulerFor(job, caller);
      const builders =
        job.builderNames.length > 0 ? job.builderNames : scheduler.options.builderNames;
      for (const builder of builders) http.authorize(caller, { action: 'try', builder });
      const buildsetId = await submitJob(scheduler, job, author).catch((error) => {
        const isRefusal = error instanceof UserError && !(error instanceof StoreUnavailable);
        throw isRefusal && !(error instanceof HttpError)
          ? new HttpError(409, error.message)
          : error;
      });
      const target = `buildsets/${buildsetId}`;
      await audit.record({
        who: caller.name,
        via: caller.provider,
        action: 'try',
        target,
        builders,
      });
      return Response.json(await progressOf(buildsetId));
    }

    async function progressOf(buildsetId: number): Promise<Progress> {
      const requests = await store.find('requests', { where: { buildsetId } });
      return { buildsetId, requests: await Promise.all(requests.map(describe)) };
    }

    async function describe(request: BuildRequest): Promise<Progress['requests'][number]> {
      const { id, builderId, claimed, complete, result } = request;
      const where = { requestId: id };
      const [build] = await store.find('builds', { where, order: ['-id'], limit: 1 });
      return {
        builderName: (await store.get('builders', builderId))?.name ?? '',
        state: result === null ? (claimed ? 'running' : 'waiting') : RESULT_NAMES[result],
        complete,
        summary: build?.summary ?? '',
        url: build === undefined ? site.requestUrl(id) : site.buildUrl(build),
      };
    }

    async function report(jobId: string): Promise<Response> {
      const where = { externalId: externalIdOf(jobId) };
      const [buildset] = await store.find('buildsets', { where, order: ['-id'], limit: 1 });
      if (buildset === undefined) throw new HttpError(404, 'no try job has this id');
      return Response.json(await progressOf(buildset.id));
    }

    return {
      api: {
        open: (counter) =>
          keepWhile(counter.scheduler.signal, counters, counter.scheduler.name, counter),
      },
      start() {
        http.route(
          {
            method: 'POST',
            path: '/try',
            access: 'viewer',
            maxBodySize: LARGEST_JOB,
            handle: (request, { caller }) => submit(request, caller),
          },
          self.signal,
        );
        http.route(
          {
            method: 'GET',
            path: '/try/:id',
            access: 'read',
            handle: (_request, { params }) => report(params.id ?? ''),
          },
          self.signal,
        );
      },
    };
  },
});
