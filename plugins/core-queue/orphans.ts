import { type Build, CANCELLED, EXCEPTION, RETRY, type Result, type Store } from 'millwright/sdk';

/** Whether a build that ended like this may have left children that nobody wants. */
function leavesOrphans(result: Result | null): boolean {
  return result === RETRY || result === CANCELLED || result === EXCEPTION;
}

/** The requests that an ended build waited for, or that its retry will make again. */
export async function orphansOf(
  store: Store,
  { id, result }: Pick<Build, 'id' | 'result'>,
): Promise<number[]> {
  if (!leavesOrphans(result)) return [];
  const buildsetId = {
    in: { from: 'buildsets', select: 'id', where: { parentBuildId: id } },
  } as const;
  const children = await store.find('requests', { where: { buildsetId } });
  return children
    .filter((it) => !it.complete && (it.waitedFor || result === RETRY))
    .map((it) => it.id);
}

/** The ended builds whose children have not ended: the master may have stopped in between. */
export function endedParents(store: Store): Promise<Build[]> {
  const where = { complete: false, parentBuildId: { gt: 0 } };
  return store.find('builds', {
    where: { id: { in: { from: 'buildsets', select: 'parentBuildId', where } } },
  });
}
