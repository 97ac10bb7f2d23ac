import { conflictOf, type Entry, familyOf } from './entry.ts';

/**
 * Plays the future through: every build that waits for nothing ends and frees its locks, and every
 * waiter that then fits is served. Returns the waiters that never are.
 */
export function stuckWaiters(
  holders: Iterable<Entry>,
  waiters: Iterable<Entry>,
  { inOrder }: { readonly inOrder: boolean },
): Set<Entry> {
  const waiting = new Set(waiters);
  let holding = [...holders];
  for (let before = -1; waiting.size !== before; ) {
    before = waiting.size;
    const blocked = new Set([...waiting].flatMap(familyOf));
    holding = holding.filter(({ claim }) => blocked.has(claim.requestId));
    for (const entry of waiting) {
      if (conflictOf(entry, holding, inOrder ? waiting : []) === undefined) waiting.delete(entry);
    }
  }
  return waiting;
}

/** The waiters that wait for each other in a circle, oldest first, without those merely behind them. */
export function deadlockedWaiters(holders: Iterable<Entry>, waiters: Iterable<Entry>): Entry[] {
  const stuck = [...stuckWaiters(holders, waiters, { inOrder: false })];
  const waitsFor = (waiter: Entry): Entry[] => {
    const owners = [...holders]
      .filter((holder) => {
        const rivals = [...waiter.wants].filter(([key]) => holder.wants.has(key));
        return rivals.some(
          (want) => conflictOf({ ...waiter, wants: new Map([want]) }, holders) !== undefined,
        );
      })
      .map(({ claim }) => claim.requestId);
    return stuck.filter((other) => familyOf(other).some((id) => owners.includes(id)));
  };
  const edges = new Map(stuck.map((waiter) => [waiter, waitsFor(waiter)]));
  return stuck.filter((waiter) => {
    const reached = new Set(edges.get(waiter));
    for (const other of reached) for (const next of edges.get(other) ?? []) reached.add(next);
    return reached.has(waiter);
  });
}
