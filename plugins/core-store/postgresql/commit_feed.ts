import type { Event } from 'millwright/sdk';
import type { Sql } from '../sql.ts';

export const CHANNEL = 'millwright';
const COMMITS_IN_ONE_READ = 500;

type Runs = Pick<Sql, 'all'>;

/**
 * The one stream of events. Each transaction that has any adds a row to `commits`, and as writers
 * take turns, the rows commit in the order of their ids. NOTIFY only says that there is a new one,
 * so a notification that is lost loses nothing.
 */
export class CommitFeed {
  /** Every commit up to this one has been passed on. */
  position = 0;
  masterId = 0;
  readonly #onEvent: (event: Event, masterId: number) => void;
  #isHeld = false;
  #hasMissed = false;

  constructor(onEvent: (event: Event, masterId: number) => void) {
    this.#onEvent = onEvent;
  }

  /** Passes on what other masters have committed. */
  async read(sql: Runs): Promise<void> {
    for (let hasMore = true; hasMore; ) {
      const rows = await sql.all('select * from commits where id > ? order by id limit ?', [
        this.position,
        COMMITS_IN_ONE_READ,
      ]);
      this.#hasMissed ||= this.#isHeld;
      if (this.#isHeld) return;
      for (const { id, master_id, events } of rows) {
        if (Number(id) <= this.position) continue;
        this.position = Number(id);
        if (master_id === this.masterId) continue;
        for (const event of JSON.parse(String(events))) this.#onEvent(event, Number(master_id));
      }
      hasMore = rows.length === COMMITS_IN_ONE_READ;
    }
  }

  /** Keeps later commits back while this master has the turn, so that none overtakes its own. */
  hold(): void {
    this.#isHeld = true;
  }

  /** Returns whether there is something to read now. */
  release(): boolean {
    const hasMissed = this.#hasMissed;
    this.#isHeld = false;
    this.#hasMissed = false;
    return hasMissed;
  }

  /** Returns the id of the row. */
  async append(sql: Runs, events: readonly Event[], sender: string): Promise<number> {
    const [row] = await sql.all(
      `with added as (insert into commits (master_id, events) values (?, ?) returning id)
       select id, pg_notify('${CHANNEL}', ?) from added`,
      [this.masterId, JSON.stringify(events), sender],
    );
    return Number(row?.id);
  }
}
