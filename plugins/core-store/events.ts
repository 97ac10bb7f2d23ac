import { Clock, defineService, Events, Host, keepWhile } from 'millwright/sdk';
import { Database } from './database.ts';
import { isStored, lastEventId } from './event_rows.ts';
import { Following } from './following.ts';

/** Events that every follower has seen are dropped each time that this many more were stored. */
const EVENTS_BETWEEN_PRUNINGS = 2000;

export const events = defineService({
  provides: Events,
  needs: { database: Database, host: Host, clock: Clock },
  create(self, { database, host, clock }) {
    const followings = new Map<string, Following>();
    const loops = new Set<Promise<void>>();
    let sincePruning = 0;

    function tidy(): void {
      sincePruning = 0;
      // Waking moves the place of one whose events are rare, so that the next pruning gets further.
      for (const following of followings.values()) following.wake();
      database
        .write(async (tx, sql) => {
          if (!host.isSettled()) return;
          for (const { name } of await sql.all('select name from cursors', [])) {
            if (followings.has(String(name))) continue;
            await sql.all('delete from cursors where name = ?', [String(name)]);
            await tx.deleteState(`follower:${name}`);
          }
          const places = [...followings.values()].map(({ position }) => position);
          const seenByAll = Math.min(await lastEventId(sql), ...places);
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
        if (followings.has(follower.name))
          throw new Error(`"${follower.name}" has a follower already`);
        const following = new Following(follower, signal, { database, host, clock, log: self.log });
        keepWhile<string, Following>(signal, followings, follower.name, following);
        await following.enrol();
        const loop = following.run().finally(() => loops.delete(loop));
        loops.add(loop);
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
