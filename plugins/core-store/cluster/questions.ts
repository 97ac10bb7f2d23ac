import { randomUUID } from 'node:crypto';
import { deferred, type Event, type Json, type Logger, systemClock } from 'millwright/sdk';
import type { Database } from '../database.ts';

interface Open {
  readonly masterId: number;
  settle(answer: Json | undefined): void;
}

/** Questions between masters. They travel as events, so masters need not reach each other. */
export class Questions {
  readonly repliers = new Map<string, (question: Json) => Promise<Json>>();
  readonly #database: Database;
  readonly #log: Logger;
  readonly #open = new Map<string, Open>();

  constructor(database: Database, log: Logger) {
    this.#database = database;
    this.#log = log;
  }

  async ask(
    masterId: number,
    topic: string,
    question: Json,
    seconds: number,
  ): Promise<Json | undefined> {
    const id = randomUUID();
    const answered = deferred<Json | undefined>();
    this.#open.set(id, { masterId, settle: answered.resolve });
    let cancel = (): void => {};
    try {
      await this.#send({ type: 'master.asked', masterId, id, topic, question });
      cancel = systemClock.after(seconds, () => answered.resolve(undefined));
      return await answered.promise;
    } finally {
      cancel();
      this.#open.delete(id);
    }
  }

  /** Stops waiting for one master, or with no id for all. */
  giveUpOn(masterId?: number): void {
    for (const open of this.#open.values())
      if (masterId === undefined || masterId === open.masterId) open.settle(undefined);
  }

  take(event: Event): void {
    if (event.type === 'master.answered') this.#open.get(event.id)?.settle(event.answer);
    if (event.type !== 'master.asked' || event.masterId !== this.#database.masterId) return;
    const { id, topic, question } = event;
    Promise.resolve()
      .then(() => this.repliers.get(topic)?.(question))
      .then((answer) => this.#send({ type: 'master.answered', id, answer }))
      .catch((error: unknown) => this.#log.error(`cannot answer a master on ${topic}`, error));
  }

  #send(event: Event): Promise<void> {
    return this.#database.write(async (tx) => tx.emit(event));
  }
}
