import type { Json, Store, Transaction } from 'millwright/sdk';
import type { DueReport } from './due_reports.ts';

const PAGE = 200;
const REPORT = 'report:';
const PAUSE = 'pausedUntil';

const keyOf = ({ event }: DueReport): string => REPORT + String(event.id).padStart(16, '0');

/**
 * The reports that one reporter has yet to deliver, oldest first. It holds events, not messages, so
 * an entry is small, and no credential or log is ever copied into it.
 */
export class Outbox {
  readonly #owner: string;
  readonly #store: Store;

  /** It goes with the follower's place, lest a reporter that comes back report the past. */
  constructor(store: Store, followerName: string) {
    this.#store = store;
    this.#owner = `follower:${followerName}`;
  }

  async add(tx: Transaction, reports: readonly DueReport[]): Promise<void> {
    for (const due of reports) {
      const buildsetIds = 'buildsetId' in due.event ? [due.event.buildsetId] : [];
      await tx.setState(this.#owner, keyOf(due), JSON.stringify(due), { buildsetIds });
    }
  }

  update(due: DueReport): Promise<void> {
    return this.#store.write((tx) => this.add(tx, [due]));
  }

  remove(due: DueReport): Promise<void> {
    return this.#store.write((tx) => tx.deleteState(this.#owner, keyOf(due)));
  }

  async *entries(): AsyncIterable<DueReport> {
    let page: { key: string; value: Json }[] = [];
    do {
      const after = page.at(-1)?.key;
      page = await this.#store.listState(this.#owner, { prefix: REPORT, after, limit: PAGE });
      for (const { value } of page) yield JSON.parse(String(value));
    } while (page.length === PAGE);
  }

  /** The time until which the receiver asked to be left alone. */
  async pausedUntil(): Promise<number> {
    return Number((await this.#store.getState(this.#owner, PAUSE)) ?? 0);
  }

  pauseUntil(time: number): Promise<void> {
    return this.#store.write((tx) => tx.setState(this.#owner, PAUSE, time));
  }
}
