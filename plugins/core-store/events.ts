import { Clock, Cluster, defineService, Events, Host, keepWhile } from 'millwright/sdk';
import { Database } from './database.ts';
import { isStored, lastEventId } from './event_rows.ts';
import { Following } from './following.ts';
import { keepOwnPlaces, keepSharedPlaces, noteInterest } from './kept_places.ts';

/** Events that every follower has seen are dropped each time that this many more were stored. */
const EVENTS_BETWEEN_PRUNINGS = 2000;

export const events = defineService({
  provides: Events,
  needs: { database: Database, host: Host, clock: Clock, cluster: Cluster },
  create(self, { database, host, clock, cluster }) {
    /** The followers of this master, and those of them that it feeds. */
    const wanted = new Map<string, object>();
    const followings = new Map<string, Following>();
    const loops = new Set<Promise<void>>();
    let sincePruning = 0;

    function tidy(): void {
      sincePruning = 0;
      // Waking moves the place of one whose events are rare, so that the next pruning gets further.
      for (const following of followings.values()) following.wake();
      const keep = database.isShared ? keepSharedPlaces : keepOwnPlaces;
      database
        .write(async (tx, sql) => {
          if (!host.isSettled()) return;
          const { names, oldest } = await keep(sql, { tx, database, wanted, followings });
          for (const { name } of await sql.all('select name from cursors', [])) {
            if (names.has(String(name))) continue;
            await sql.all('delete from cursors where name = ?', [String(name)]);
            await tx.deleteState(`follower:${name}`);
          }
          const seenByAll = Math.min(await lastEventId(sql), oldest);
          await sql.all('delete from events where id < ?', [seenByAll]);
        })
        .catch((error: unknown) => self.log.error('could not drop old events', error));
    }

    database.events.add((event) => {
      if (!isStored(event)) return;
      for (const following of followings.values()) {
        if (following.follower.types.some((type) => type === event.type)) following.wake();
      }
      if (++sincePruning >= EVENTS_BETWEEN_PRUNINGS) tidy();
    }, self.signal);
    host.onSettled(tidy, self.signal);

    const api: Events = {
      subscribe: (listener, signal) => database.events.add(listener, signal),
      announce: (event) => database.events.call(event),
      async follow(follower, signal) {
        const { name } = follower;
        if (wanted.has(name)) throw new Error(`"${name}" has a follower already`);
        keepWhile<string, object>(signal, wanted, name, follower);
        if (database.isShared) await database.write((tx) => noteInterest(tx, database, name));
        async function begin(active: AbortSignal): Promise<void> {
          const around = { database, host, clock, log: self.log };
          const following = new Following(follower, active, around);
          keepWhile<string, Following>(active, followings, name, following);
          await following.enrol();
          const loop = following.run().finally(() => loops.delete(loop));
          loops.add(loop);
        }
        await cluster.offer(name, { begin }, signal);
      },
      async caughtUp(name) {
        const last = await lastEventId(database.reader);
        const awaited = name === undefined ? [...followings.values()] : [followings.get(name)];
        await Promise.all(awaited.map((following) => following?.reach(last)));
      },
    };
    return { api, stop: async () => void (await Promise.all(loops)) };
  },
});
