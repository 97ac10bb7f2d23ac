import {
  type Cluster,
  type Events,
  type LockClaim,
  type LockTicket,
  lockSchema,
  z,
} from 'millwright/sdk';
import type { LockTable } from './lock_table.ts';

const TOPIC = 'lock waiters';
const MOST_POSTED = 200;

const postedWaiters = z.array(
  z.object({
    serial: z.int(),
    requestId: z.int(),
    awaitedBy: z.array(z.int()),
    isQueued: z.boolean(),
    workerName: z.string(),
    uses: z.array(lockSchema),
    description: z.string(),
  }),
);

/**
 * Gives the waiters of all masters places in each one's line, so that none starves and a deadlock
 * between masters is seen. Who holds a lock does not rest on this: the runner has that in the store.
 */
export function shareLine(
  table: LockTable,
  { cluster, events }: { readonly cluster: Cluster; readonly events: Events },
  signal: AbortSignal,
): void {
  const serials = new WeakMap<LockClaim, number>();
  let count = 0;
  let places = new Map<string, Pick<LockTicket, 'release'>>();

  table.onWaiting = (claims) => {
    const waiters = claims.slice(0, MOST_POSTED).map((claim) => {
      const { requestId, awaitedBy, isQueued = false, workerName, uses } = claim;
      const serial = serials.get(claim) ?? ++count;
      serials.set(claim, serial);
      const description = claim.describe();
      return { serial, requestId, awaitedBy, isQueued, workerName, uses, description };
    });
    cluster.post(TOPIC, waiters);
  };

  function mirror(): void {
    const before = places;
    places = new Map();
    for (const [masterId, posted] of cluster.posts(TOPIC)) {
      for (const { serial, description, ...claim } of postedWaiters.safeParse(posted).data ?? []) {
        const key = `${masterId} ${serial}`;
        places.set(
          key,
          before.get(key) ?? table.keepPlaceFor({ ...claim, describe: () => description }),
        );
      }
    }
    for (const [key, place] of before) if (!places.has(key)) place.release();
  }

  mirror();
  events.subscribe(({ type }, from) => {
    if (type === 'master.stopped' || (type === 'master.posted' && from !== undefined)) mirror();
  }, signal);
}
