import { setMaxListeners } from 'node:events';
import {
  backOff,
  type Duty,
  type Logger,
  onAbort,
  sleep,
  systemClock,
  whenAvailable,
} from 'millwright/sdk';
import type { Database } from '../database.ts';
import { insert, remove, selectOne } from '../rows.ts';

interface Offer {
  readonly name: string;
  readonly duty: Duty;
  readonly signal: AbortSignal;
  state: 'standing by' | 'claiming' | 'claiming, and perhaps just freed' | 'held';
}

/**
 * The duties that this master has offered to do. A duty is a row, which the first master to find it
 * missing adds. It has no lease of its own, and goes when its master is retired.
 */
export class Duties {
  readonly #database: Database;
  readonly #log: Logger;
  readonly #stopping: AbortSignal;
  readonly #offers = new Set<Offer>();

  constructor(database: Database, log: Logger, stopping: AbortSignal) {
    this.#database = database;
    this.#log = log;
    this.#stopping = stopping;
  }

  async offer(name: string, duty: Duty, signal: AbortSignal): Promise<void> {
    const offer: Offer = { name, duty, signal, state: 'claiming' };
    this.#offers.add(offer);
    // A master that stops gives up all of its duties at once, when it has ended all of its work.
    onAbort(signal, () => this.#stopping.aborted || this.#withdraw(offer).catch(() => {}));
    await this.#claim(offer);
  }

  /** Tries for a duty that has come free, or with no name for all. */
  review(name?: string): void {
    for (const offer of this.#offers) {
      if (name !== undefined && name !== offer.name) continue;
      if (offer.state === 'claiming') offer.state = 'claiming, and perhaps just freed';
      if (offer.state !== 'standing by') continue;
      offer.state = 'claiming';
      void this.#takeOver(offer);
    }
  }

  async #takeOver(offer: Offer): Promise<void> {
    for (let failures = 1; !offer.signal.aborted && !this.#stopping.aborted; failures++) {
      try {
        if (await this.#claim(offer)) this.#log.info(`${offer.name} is now active on this master`);
        return;
      } catch (error) {
        if (offer.signal.aborted || this.#stopping.aborted) return;
        this.#log.error(`cannot take over ${offer.name}`, error);
        const delay = backOff(failures, { first: 0.5, longest: 30 });
        await sleep(systemClock, delay, offer.signal).catch(() => {});
      }
    }
  }

  async #claim(offer: Offer): Promise<boolean> {
    const { name, duty, signal } = offer;
    const { masterId } = this.#database;
    const isOurs = await this.#database.write(async (_, sql) => {
      offer.state = 'claiming';
      if (signal.aborted) return false;
      const holder = await selectOne(sql, 'duties', { name });
      if (holder === undefined) await insert(sql, 'duties', { name, masterId });
      return holder === undefined || holder.master_id === masterId;
    });
    if (!isOurs && offer.state !== 'claiming') return this.#claim(offer);
    offer.state = isOurs ? 'held' : 'standing by';
    if (!isOurs || signal.aborted) return false;
    const attempt = new AbortController();
    setMaxListeners(0, attempt.signal);
    onAbort(signal, () => attempt.abort(signal.reason));
    try {
      await duty.begin(attempt.signal);
    } catch (error) {
      attempt.abort(error);
      throw error;
    }
    return true;
  }

  async #withdraw(offer: Offer): Promise<void> {
    const { name } = offer;
    await offer.duty.ended?.()?.catch(() => {});
    this.#offers.delete(offer);
    await whenAvailable(systemClock, this.#stopping, () =>
      this.#database.write(async (tx, sql) => {
        if ([...this.#offers].some((other) => other.name === name)) return;
        await remove(sql, 'duties', { name, masterId: this.#database.masterId });
        tx.emit({ type: 'duty.free', name });
      }),
    );
  }
}
