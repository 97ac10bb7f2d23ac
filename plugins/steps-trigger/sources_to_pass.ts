import { type BuildContext, type BuildWish, isPlainObject } from 'millwright/sdk';
import type { TriggerOptions } from './options.ts';

/** What the children are to build. With the parent's source stamps they get its changes too. */
export function sourcesToPass(
  options: TriggerOptions,
  build: BuildContext,
): Pick<BuildWish, 'sourceStamps' | 'changes'> {
  const { sourceStamp, sourceStamps, alwaysUseLatest, updateSourceStamp = true } = options;
  const given = sourceStamp === undefined ? sourceStamps : [...sourceStamps, sourceStamp];
  if (given.length > 0 || alwaysUseLatest) return { sourceStamps: given };
  const got = updateSourceStamp ? build.properties.got_revision : undefined;
  const gotByCodebase = new Map(Object.entries(isPlainObject(got) ? got : { '': got }));
  return {
    changes: build.changes,
    sourceStamps: build.sourceStamps.map((stamp) => {
      const revision = gotByCodebase.get(stamp.codebase);
      const isKnown = typeof revision === 'string' || typeof revision === 'number';
      return isKnown ? { ...stamp, revision: String(revision) } : stamp;
    }),
  };
}
