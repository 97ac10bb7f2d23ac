import type { Knex } from 'knex';
import { backOff, StoreUnavailable, sleep, systemClock } from 'millwright/sdk';
import type { Row, Sql } from '../sql.ts';
import { type Link, Outage } from './link.ts';

const SIZE = 4;
/** Seconds for which a read waits for the server to come back. */
const PATIENCE = 300;

/** The connections that read. A read outlasts a restart of the server. */
export class ReadPool implements Sql {
  readonly knex: Knex;
  readonly #connect: () => Promise<Link>;
  readonly #stopping: AbortSignal;
  readonly #idle: Link[] = [];
  readonly #waiting: (() => void)[] = [];
  #busy = 0;
  #isClosed = false;

  constructor(knex: Knex, connect: () => Promise<Link>, stopping: AbortSignal) {
    this.knex = knex;
    this.#connect = connect;
    this.#stopping = stopping;
  }

  async all(statement: string, bindings?: readonly unknown[]): Promise<Row[]> {
    const deadline = performance.now() + PATIENCE * 1000;
    for (let failures = 1; ; failures++) {
      try {
        return await this.#try(statement, bindings);
      } catch (error) {
        if (!(error instanceof Outage)) throw error;
        if (this.#isClosed || this.#stopping.aborted || performance.now() > deadline)
          throw new StoreUnavailable(`the database cannot be read: ${error.message}`);
        const delay = backOff(failures, { first: 0.05, longest: 1 });
        await sleep(systemClock, delay, this.#stopping).catch(() => {});
      }
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all(this.#idle.splice(0).map((link) => link.close()));
  }

  async #try(statement: string, bindings?: readonly unknown[]): Promise<Row[]> {
    if (this.#busy < SIZE) this.#busy++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    let link = this.#idle.pop();
    try {
      if (this.#isClosed) throw new Outage('the master is stopping');
      if (link === undefined || link.closed.aborted) link = await this.#connect();
      return await link.all(statement, bindings);
    } finally {
      if (this.#isClosed) await link?.close();
      else if (link !== undefined) this.#idle.push(link);
      const next = this.#waiting.shift();
      if (next === undefined) this.#busy--;
      else next();
    }
  }
}
