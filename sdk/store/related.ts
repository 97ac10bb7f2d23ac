import type { Change, SourceStamp } from '../model/mod.ts';
import type { Subquery, Where } from './query.ts';
import type { Reader } from './reader.ts';

/** The source stamps of a buildset, one for each codebase. */
export function sourceStampsOf(reader: Reader, buildsetId: number): Promise<SourceStamp[]> {
  return reader.find('sourceStamps', {
    where: {
      id: { in: { from: 'buildsetSourceStamps', select: 'sourceStampId', where: { buildsetId } } },
    },
    order: ['codebase'],
  });
}

/** The changes that a buildset was made for, oldest first. */
export function changesOfBuildset(reader: Reader, buildsetId: number): Promise<Change[]> {
  return reader.find('changes', {
    where: { id: { in: { from: 'buildsetChanges', select: 'changeId', where: { buildsetId } } } },
  });
}

/** The changes that a build covers, oldest first, with those of collapsed requests. */
export function changesOfBuild(reader: Reader, buildId: number): Promise<Change[]> {
  return reader.find('changes', {
    where: { id: { in: { from: 'buildChanges', select: 'changeId', where: { buildId } } } },
  });
}

/**
 * The test for builds that have a source stamp on one of some branches. With none, all pass.
 *
 * @example
 * await store.find('builds', { where: { builderId, ...builtOn(['main']) } });
 */
export function builtOn(branches: readonly string[]): Where<'builds'> {
  if (branches.length === 0) return {};
  const stamps: Subquery = {
    from: 'sourceStamps',
    select: 'id',
    where: { branch: { in: branches } },
  };
  const where = { sourceStampId: { in: stamps } };
  return { buildsetId: { in: { from: 'buildsetSourceStamps', select: 'buildsetId', where } } };
}
