import {
  abortable,
  backOff,
  type Clock,
  deferred,
  type Follower,
  type Host,
  type Logger,
  type StoredEvents,
  sleep,
} from 'millwright/sdk';
import type { Database } from './database.ts';
import { lastEventId, readEvents } from './event_rows.ts';
import { insert, selectOne, update } from './rows.ts';

const EVENTS_IN_ONE_BATCH = 500;

interface Surroundings {
  readonly database: Database;
  readonly host: Host;
  readonly clock: Clock;
  readonly log: Logger;
}

/** Feeds one follower from the event log. */
export class Following<Type extends keyof StoredEvents = keyof StoredEvents> {
  /** It has dealt with every event up to this one. */
  position = 0;
  readonly follower: Follower<Type>;
  readonly #around: Surroundings;
  readonly #signal: AbortSignal;
  #wakening = deferred<void>();
  #moved = deferred<void>();
  /** Events up to `id` count only if they are of the types that it followed by then. */
  #earlier: { id: number; types: readonly string[] } = { id: 0, types: [] };

  constructor(follower: Follower<Type>, signal: AbortSignal, around: Surroundings) {
    this.follower = follower;
    this.#signal = signal;
    this.#around = around;
  }

  /** Reads its place, or gives it one at the present. */
  async enrol(): Promise<void> {
    const { name } = this.follower;
    const types = JSON.stringify(this.follower.types);
    await this.#around.database.write(async (_, sql) => {
      const id = await lastEventId(sql);
      const cursor = await selectOne(sql, 'cursors', { name });
      if (cursor === undefined) await insert(sql, 'cursors', { name, eventId: id, types });
      else await update(sql, 'cursors', { name }, { types });
      this.position = Number(cursor?.event_id ?? id);
      this.#earlier = { id, types: JSON.parse(String(cursor?.types ?? types)) };
    });
  }

  wake(): void {
    this.#wakening.resolve();
  }

  /** Resolves once it has dealt with every event up to this one, or has ended. */
  async reach(eventId: number): Promise<void> {
    this.wake();
    while (this.position < eventId && !this.#signal.aborted) {
      await abortable(this.#moved.promise, this.#signal).catch(() => {});
    }
  }

  /** Ends when the signal aborts. */
  async run(): Promise<void> {
    const { host, clock, log } = this.#around;
    for (let failures = 0; !this.#signal.aborted; ) {
      this.#wakening = deferred();
      try {
        const hasMore = host.isSettled() && (await this.#feed());
        failures = 0;
        if (!hasMore) await abortable(this.#wakening.promise, this.#signal);
      } catch (error) {
        if (this.#signal.aborted || host.stopping.aborted) return;
        const delay = backOff(++failures, { first: 1, longest: 60 });
        log.error(`${this.follower.name} gets its events again in ${delay} s`, error);
        await sleep(clock, delay, this.#signal).catch(() => {});
      }
    }
  }

  /** Returns whether more events may be waiting. */
  async #feed(): Promise<boolean> {
    const { database } = this.#around;
    const { name, types } = this.follower;
    const upTo = await lastEventId(database.reader);
    const range = { types, after: this.position, upTo, limit: EVENTS_IN_ONE_BATCH };
    const read = await readEvents(database.reader, range);
    let hasMore = read.length === EVENTS_IN_ONE_BATCH;
    let eventId = hasMore ? Number(read.at(-1)?.id) : upTo;
    const events = read.filter(
      ({ id, type }) => id > this.#earlier.id || this.#earlier.types.includes(type),
    );
    if (events.length > 0) {
      this.#signal.throwIfAborted();
      const handled = this.follower.handle(events, (last) => {
        hasMore = true;
        eventId = last.id;
      });
      const effects = await abortable(handled, this.#signal);
      await database.write(async (tx, sql) => {
        // Whoever takes the name over has read the place by now, and will see these events itself.
        this.#signal.throwIfAborted();
        await effects?.(tx);
        await update(sql, 'cursors', { name }, { eventId });
      });
    }
    this.position = eventId;
    if (events.length > 0) this.follower.committed?.();
    this.#moved.resolve();
    this.#moved = deferred();
    return hasMore;
  }
}
