import { type Build, RETRY, type Reader, type RecordKind, type Records } from 'millwright/sdk';

/** A record that an event refers to has been deleted since, so there is nothing left to report. */
export class RecordGone extends Error {}

export async function required<Kind extends RecordKind>(
  store: Reader,
  kind: Kind,
  id: number,
): Promise<Records[Kind]> {
  const record = await store.get(kind, id);
  if (record === undefined) throw new RecordGone(`${kind} ${id} is no longer stored`);
  return record;
}

/** The builder's last verdict when this build ended. It is the same whenever it is asked for. */
export async function previousBuildOf(store: Reader, build: Build): Promise<Build | undefined> {
  const [previous] = await store.find('builds', {
    where: {
      builderId: build.builderId,
      number: { lt: build.number },
      completeAt: { le: build.completeAt ?? build.startedAt },
      result: { ne: RETRY },
    },
    order: ['-number'],
    limit: 1,
  });
  return previous;
}

/** The builds that settled the requests of a buildset. */
export function finalBuildsOf(store: Reader, buildsetId: number): Promise<Build[]> {
  return store.find('builds', {
    where: {
      requestId: { in: { from: 'requests', select: 'id', where: { buildsetId } } },
      complete: true,
      result: { ne: RETRY },
    },
  });
}
