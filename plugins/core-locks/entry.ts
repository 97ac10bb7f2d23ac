import type { Builders, LockClaim } from 'millwright/sdk';

/** What a claim wants of one lock. */
interface Want {
  readonly label: string;
  readonly isExclusive: boolean;
  readonly count: number;
  limit(): number;
}

/** A claim that holds its locks, or waits for them. */
export interface Entry {
  readonly claim: LockClaim;
  /** By a key that is the same for the same lock. */
  readonly wants: ReadonlyMap<string, Want>;
}

export function entryFor(claim: LockClaim, limitsOf: Builders['lockLimits']): Entry {
  const { workerName } = claim;
  const wants = new Map<string, Want>();
  for (const use of claim.uses) {
    const isOnWorker = use.type === 'WorkerLock';
    const key = JSON.stringify([use.name, isOnWorker && workerName]);
    const twin = wants.get(key);
    const isExclusive = use.access === 'exclusive' || twin?.isExclusive === true;
    const count = Math.max(use.count, twin?.count ?? 0);
    if (count === 0 && !isExclusive) continue;
    wants.set(key, {
      label: `lock ${JSON.stringify(use.name)}${isOnWorker ? ` of worker ${workerName}` : ''}`,
      isExclusive,
      count,
      // The configuration in force has the last word, also over builds that began under another.
      limit() {
        const { maxCount = use.maxCount, maxCountForWorker = use.maxCountForWorker } = limitsOf(
          use.name,
        );
        const hasOwn = isOnWorker && Object.hasOwn(maxCountForWorker ?? {}, workerName);
        return (hasOwn ? maxCountForWorker?.[workerName] : maxCount) ?? 1;
      },
    });
  }
  return { claim, wants };
}

/** The key of a lock that an entry cannot have beside these others, if there is one. */
export function conflictOf(entry: Entry, ...groups: Iterable<Entry>[]): string | undefined {
  for (const [key, want] of entry.wants) {
    let room = want.limit() - want.count;
    for (const others of groups) {
      for (const other of others) {
        // A line is passed whole, and only those in front count.
        if (other === entry) break;
        const rival = other.wants.get(key);
        if (rival === undefined) continue;
        room -= rival.count;
        if (want.isExclusive || rival.isExclusive || room < 0) return key;
      }
    }
  }
  return undefined;
}

/** The requests whose builds cannot end before this entry has had its locks. */
export function familyOf({ claim }: Entry): number[] {
  return claim.isQueued ? [...claim.awaitedBy] : [claim.requestId, ...claim.awaitedBy];
}
