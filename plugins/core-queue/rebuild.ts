import {
  type AddedBuildset,
  type Store,
  sourceStampsOf,
  UserError,
  withSource,
} from 'millwright/sdk';

/** Queues what a build was asked to build once more, for its builder alone. */
export function rebuild(
  store: Store,
  buildId: number,
  by: { reason: string; owner?: string },
): Promise<AddedBuildset> {
  return store.write(async (tx) => {
    const build = await tx.get('builds', buildId);
    const buildset = build && (await tx.get('buildsets', build.buildsetId));
    if (build === undefined || buildset === undefined)
      throw new UserError(`there is no build ${buildId}`);
    const owner = by.owner === undefined ? {} : withSource({ owner: by.owner }, 'Rebuild');
    return tx.addBuildset({
      builderIds: [build.builderId],
      sourceStamps: (await sourceStampsOf(tx, buildset.id)).map(({ id }) => id),
      changeIds: (await tx.find('buildChanges', { where: { buildId } })).map(
        ({ changeId }) => changeId,
      ),
      reason: by.reason,
      scheduler: buildset.scheduler,
      externalId: buildset.externalId,
      properties: { ...buildset.properties, ...owner },
      priority: (await tx.get('requests', build.requestId))?.priority,
      untrusted: buildset.untrusted,
      rebuiltBuildId: buildset.rebuiltBuildId ?? buildId,
    });
  });
}
