import { abortable, deferred, onAbort, sleep, systemClock } from 'millwright/sdk';
import type { Link } from '../servers/link.ts';
import type { Session } from '../servers/session.ts';
import { CHANNEL, type CommitFeed } from './commit_feed.ts';
import type { PostgresLinkOptions } from './postgres_link.ts';

/** The database's clock, which is the only one that leases go by. */
export const NOW = 'extract(epoch from clock_timestamp())';
/** What the connections of a master are called, before its session's token. */
export const LINK_PREFIX = 'millwright ';

const RECONNECT_AFTER = 0.25;

const RENEW = `
  update masters set last_active = ${NOW}, lease_until = ${NOW} + ?, seen_commit = ?
  where active and id = (select master_id from sessions where token = ?) returning id`;

/** A frozen master may have the turn to write, and its listener keeps the server's queue from draining. */
const CUT_OFF_THE_LAPSED = `
  select (select count(pg_terminate_backend(pid)) from pg_stat_activity
          where application_name = '${LINK_PREFIX}' || token)
  from masters join sessions on master_id = masters.id where active and lease_until < ${NOW}`;

const DROP_SEEN_COMMITS =
  'delete from commits where id <= (select min(seen_commit) from masters where active)';

interface LeaseParts {
  readonly seconds: number;
  readonly session: Session;
  readonly feed: CommitFeed;
  connect(more: Partial<PostgresLinkOptions>): Promise<Link>;
  /** Some other master's lease has run out. */
  onOthersLapsed(): void;
  /** This master has not reached the database for the length of its lease. */
  onCutOff(): void;
}

/** Renews a master's lease and listens for commits, on a connection that never waits for the turn. */
export class Lease {
  readonly #parts: LeaseParts;
  #news = deferred<void>();
  #renewedAt = Number.NEGATIVE_INFINITY;
  #failedAt = Number.NEGATIVE_INFINITY;

  constructor(parts: LeaseParts) {
    this.#parts = parts;
  }

  wake(): void {
    this.#news.resolve();
  }

  /** Ends when the signal aborts. */
  async keep(signal: AbortSignal): Promise<void> {
    const { connect, seconds, session, onCutOff } = this.#parts;
    const onNotification = (sender: unknown): void =>
      void (sender === session.token || this.wake());
    while (!signal.aborted) {
      const connecting = connect({ longestAnswer: Math.max(1, seconds / 3), onNotification });
      await abortable(connecting, signal)
        .then((link) => abortable(this.#serve(link), signal))
        .catch(() => {});
      connecting.then((link) => link.close()).catch(() => {});
      this.#failedAt = uptime();
      if (!signal.aborted && uptime() - this.#renewedAt > seconds) onCutOff();
      await sleep(systemClock, RECONNECT_AFTER, signal).catch(() => {});
    }
  }

  /** Ends by a throw, when the link does. */
  async #serve(link: Link): Promise<void> {
    const { feed, seconds } = this.#parts;
    let isDue = true;
    let cancel = (): void => {};
    onAbort(link.closed, () => {
      cancel();
      this.wake();
    });
    await link.all(`listen ${CHANNEL}`);
    for (;;) {
      link.closed.throwIfAborted();
      this.#news = deferred();
      if (isDue) {
        isDue = false;
        cancel = systemClock.after(seconds / 3, () => {
          isDue = true;
          this.wake();
        });
        await this.#renew(link);
      }
      await feed.read(link);
      await this.#news.promise;
    }
  }

  async #renew(link: Link): Promise<void> {
    const { seconds, session, feed, onOthersLapsed } = this.#parts;
    const renewed = await link.all(RENEW, [seconds, feed.position, session.token]);
    if (renewed.length === 0) throw session.fence();
    this.#renewedAt = uptime();
    // When the database comes back, every lease has run out, and each master gets time to renew.
    if (uptime() - this.#failedAt < seconds) return;
    if ((await link.all(CUT_OFF_THE_LAPSED)).length > 0) onOthersLapsed();
    await link.all(DROP_SEEN_COMMITS);
  }
}

function uptime(): number {
  return performance.now() / 1000;
}
