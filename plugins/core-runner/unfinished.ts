import {
  type Assignment,
  type Build,
  CANCELLED,
  changesOfBuild,
  fingerprint,
  type Job,
  type LiveBuilder,
  RETRY,
  type Reader,
  type StepRecord,
  type Transaction,
} from 'millwright/sdk';
import { checkpointOfBuild, FORMAT } from './build/checkpoints.ts';
import { endAbruptly, endingFor } from './build/end_build.ts';
import { jobOf } from './build/job_of.ts';
import type { Engine } from './engine.ts';

/** A build that was running when the master last stopped, or on another master. */
export interface Unfinished {
  readonly build: Build;
  readonly job: Job;
  readonly workerName: string;
  readonly steps: readonly StepRecord[];
}

export function planOf({ plan, workerBuilddir }: LiveBuilder): string {
  return fingerprint([plan, workerBuilddir]);
}

export async function readUnfinished(
  store: Reader,
  builds: readonly Build[],
): Promise<Unfinished[]> {
  return Promise.all(
    builds.map(async (build) => {
      const [request, worker, steps, changes] = await Promise.all([
        store.get('requests', build.requestId),
        store.get('workers', build.workerId),
        store.find('steps', { where: { buildId: build.id }, order: ['number'] }),
        changesOfBuild(store, build.id),
      ]);
      if (request === undefined) throw new Error(`build ${build.id} has lost its request`);
      return {
        build,
        job: { ...(await jobOf(store, request)), changes },
        workerName: worker?.name ?? '',
        steps,
      };
    }),
  );
}

/** What the build goes on with, or why it cannot. */
export function assignmentFor(
  engine: Engine,
  { build, job, workerName }: Unfinished,
): Assignment | string {
  const { format, plan, preparesWorker } = checkpointOfBuild(build);
  const builder = engine.builders.get(build.builderId);
  const worker = engine.workers.get(workerName);
  if (format !== FORMAT) return 'another version of Millwright began it';
  if (builder === undefined) return 'its builder is no longer configured';
  if (worker === undefined) return `worker ${workerName} is no longer configured`;
  if (plan !== planOf(builder)) return "the builder's steps have changed since it began";
  if (preparesWorker !== (worker.onDemand !== undefined))
    return `worker ${workerName} is of another type now`;
  return { job, builder, worker };
}

/** Ends a build that cannot go on, so that its request is queued again. */
export async function retryUnfinished(
  engine: Engine,
  tx: Transaction,
  { id, masterId }: Build,
  reason: string,
): Promise<void> {
  const build = await tx.get('builds', id);
  // Another master may have got to it first.
  if (build === undefined || build.complete || build.masterId !== masterId) return;
  const maxRetries = engine.builders.get(build.builderId)?.maxRetries ?? Number.POSITIVE_INFINITY;
  const retries = (await tx.get('requests', build.requestId))?.retries ?? 0;
  const result = checkpointOfBuild(build).stop === undefined ? RETRY : CANCELLED;
  const ending = endingFor(result, [reason], retries, maxRetries);
  await endAbruptly(tx, build, ending, reason, engine.clock.now());
}
