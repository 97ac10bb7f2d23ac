import {
  type Assignment,
  type BuildRequest,
  type Job,
  type LiveWorker,
  type LockTicket,
  type LockUse,
  messageOf,
  Unrendered,
  type WaitReason,
  withDeadline,
} from 'millwright/sdk';
import type { Line, Reason } from './line.ts';
import type { Surroundings } from './surroundings.ts';
import { builderView, requestView, workerView } from './views.ts';

/** What to do with one request. A ticket in an assignment has not taken its locks yet. */
type Verdict =
  | { readonly start: Assignment }
  | { readonly wait: readonly Reason[]; readonly byCallback: boolean };

type Asked = 'nextBuild' | 'nextWorker' | 'canStartBuild' | 'lock';

/** A callback has declined, thrown or hung. */
export class Declined extends Error {
  readonly reason: WaitReason;

  constructor(kind: Asked, message: string) {
    super(message);
    this.reason = { kind, message };
  }
}

/** Runs a callback, and meanwhile gives it as the reason why the request waits. */
async function ask<Answer>(
  { clock, site }: Surroundings,
  kind: Asked,
  meanwhile: (reasons: Reason[]) => void,
  callback: () => Answer | Promise<Answer>,
): Promise<Answer> {
  const name = kind === 'lock' ? "the builder's locks" : kind;
  const guarded = async (): Promise<Answer> => {
    try {
      return await callback();
    } catch (error) {
      throw new Declined(kind, `${name} threw: ${messageOf(error)}`);
    }
  };
  meanwhile([() => ({ kind, message: `${name} has not answered yet` })]);
  return withDeadline(clock, site.callbackTimeout, name, guarded).catch((error: unknown) => {
    throw error instanceof Declined ? error : new Declined(kind, messageOf(error));
  });
}

/** The request that `nextBuild` picks among these. It throws `Declined` for none. */
export async function askNextBuild(
  around: Surroundings,
  line: Line,
  requests: readonly BuildRequest[],
): Promise<BuildRequest> {
  const { builder } = line;
  const views = (await Promise.all(requests.map((it) => line.jobOf(it)))).map((job) =>
    requestView(job, builder),
  );
  const meanwhile = (reasons: Reason[]): void =>
    void Object.assign(line, { commonReasons: reasons });
  const picked = await ask(around, 'nextBuild', meanwhile, () =>
    builder.nextBuild?.(builderView(builder), views),
  );
  const request = requests.find(({ id }) => id === picked?.id);
  if (request !== undefined) return request;
  throw new Declined(
    'nextBuild',
    picked
      ? 'nextBuild returned none of the requests that it was given'
      : 'nextBuild chose no request',
  );
}

/** Finds a worker for a request among those that are free. */
export async function decide(
  around: Surroundings,
  line: Line,
  job: Job,
  free: readonly LiveWorker[],
): Promise<Verdict> {
  const { builder } = line;
  const { canStartBuild, nextWorker } = builder;
  const requestId = job.request.id;
  const reasons: Reason[] = [];
  let byCallback = false;
  // A request that was declined before keeps that reason while it is asked about again.
  const hasReasons = line.reasons.has(requestId);
  const meanwhile = (now: Reason[]): void => void (hasReasons || line.reasons.set(requestId, now));
  const decline = (error: unknown): void => {
    if (!(error instanceof Declined)) throw error;
    byCallback = true;
    reasons.push(() => error.reason);
  };

  async function pick(workers: readonly LiveWorker[]): Promise<LiveWorker | undefined> {
    if (nextWorker === undefined) return workers[0];
    const views = workers.map((worker) => workerView(worker, around));
    const picked = await ask(around, 'nextWorker', meanwhile, () =>
      nextWorker(builderView(builder), views, requestView(job, builder)),
    );
    const worker = workers.find(({ name }) => name === picked?.name);
    if (worker !== undefined) return worker;
    const names =
      workers
        .slice(0, 10)
        .map(({ name }) => name)
        .join(', ') + (workers.length > 10 ? ', …' : '');
    throw new Declined(
      'nextWorker',
      `nextWorker ${picked ? 'returned something that is' : 'chose'} none of the free workers (${names})`,
    );
  }

  async function locksOn(worker: LiveWorker): Promise<readonly LockUse[]> {
    const { locks } = builder;
    if (!(locks instanceof Unrendered)) return locks;
    return ask(around, 'lock', meanwhile, async () =>
      (await around.runner.preview({ job, builder, worker })).render(locks),
    );
  }

  function placeFor(worker: LiveWorker, uses: readonly LockUse[]): LockTicket {
    return line.places.take(job, worker.name, uses, (id) => {
      const build = around.runner.running().find((it) => it.requestId === id);
      return `${build ? `build #${build.number}` : `request ${id}`} of ${builder.name}`;
    });
  }

  async function tryOn(worker: LiveWorker): Promise<Assignment | undefined> {
    const uses = await locksOn(worker);
    const ticket = uses.length > 0 ? placeFor(worker, uses) : undefined;
    if (ticket?.impossible !== undefined) return { job, builder, worker, doom: ticket.impossible };
    if (ticket?.obstacle() !== undefined) {
      reasons.push(() => {
        const message = ticket.obstacle();
        return message === undefined ? undefined : { kind: 'lock', message };
      });
      return undefined;
    }
    const agrees =
      canStartBuild === undefined ||
      (await ask(around, 'canStartBuild', meanwhile, () =>
        canStartBuild(builderView(builder), workerView(worker, around), requestView(job, builder)),
      ));
    if (!agrees)
      throw new Declined('canStartBuild', `canStartBuild declined worker ${worker.name}`);
    return { job, builder, worker, ...(ticket && { locks: { uses, ticket } }) };
  }

  let workers = [...free].sort(
    (a, b) => Number(!a.connection) - Number(!b.connection) || a.uses.size - b.uses.size,
  );
  while (workers.length > 0) {
    const worker = await pick(workers).catch(decline);
    if (!worker) break;
    const start = await tryOn(worker).catch(decline);
    if (start) return { start };
    workers = workers.filter((other) => other !== worker);
  }
  return { wait: reasons, byCallback };
}
