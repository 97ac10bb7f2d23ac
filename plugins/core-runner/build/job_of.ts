import {
  type BuildRequest,
  type Buildset,
  changesOfBuildset,
  type Job,
  type Reader,
  sourceStampsOf,
} from 'millwright/sdk';

export async function jobOf(store: Reader, request: BuildRequest): Promise<Job> {
  const { buildsetId } = request;
  const [buildset, sourceStamps, changes] = await Promise.all([
    store.get('buildsets', buildsetId),
    sourceStampsOf(store, buildsetId),
    changesOfBuildset(store, buildsetId),
  ]);
  if (buildset === undefined) throw new Error(`request ${request.id} has lost its buildset`);
  return {
    request,
    buildset,
    sourceStamps,
    changes,
    awaitedBy: await awaitersOf(store, request, buildset),
  };
}

async function awaitersOf(
  store: Reader,
  request: BuildRequest,
  { parentBuildId }: Buildset,
): Promise<number[]> {
  const parent =
    request.waitedFor && parentBuildId !== null && (await store.get('builds', parentBuildId));
  if (!parent || parent.complete) return [];
  const [itsRequest, itsBuildset] = await Promise.all([
    store.get('requests', parent.requestId),
    store.get('buildsets', parent.buildsetId),
  ]);
  const further = itsRequest && itsBuildset ? await awaitersOf(store, itsRequest, itsBuildset) : [];
  return [parent.requestId, ...further];
}
