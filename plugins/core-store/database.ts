import {
  Clock,
  defineService,
  type Event,
  Listeners,
  Site,
  StoreUnavailable,
  type Transaction,
  token,
} from 'millwright/sdk';
import { DatabasePlace } from './database_place.ts';
import { openSqlite } from './open_sqlite.ts';
import type { Connections, Sql } from './sql.ts';
import { transactionOn } from './transaction.ts';
import { Writer } from './writer.ts';
import { enrolMaster, markMaster } from './writes/masters.ts';

/** Seconds. A master's claims hold this long after it was last seen alive. */
const LEASE = 60;

/** The open database, which the store and the event log share. */
export interface Database {
  readonly reader: Sql;
  readonly masterId: number;
  readonly installation: string;
  readonly outage: string | undefined;
  /** Is told of each event after its commit. */
  readonly events: Listeners<[Event]>;
  write<Value>(work: (tx: Transaction, sql: Sql) => Promise<Value>): Promise<Value>;
}

export const Database = token<Database>('database');

interface Open {
  readonly connections: Connections;
  readonly writer: Writer;
  readonly reader: Sql;
}

export const database = defineService({
  provides: Database,
  needs: { place: DatabasePlace, clock: Clock, site: Site },
  create(self, { place, clock, site }) {
    const events = new Listeners<[Event]>();
    let open: Open | undefined;
    let identity = { masterId: 0, installation: '' };
    let outage: string | undefined;
    let cancelRenewal = (): void => {};

    function setOutage(problem: string | undefined): void {
      outage = problem;
      self.setProblem(problem);
    }

    function opened(): Open {
      if (open === undefined) throw new StoreUnavailable('the database is not open');
      return open;
    }

    const write: Database['write'] = (work) =>
      opened()
        .writer.write((sql, emitted) => {
          const emit = (event: Event): void => void emitted.push(event);
          return work(
            transactionOn({ sql, emit, now: clock.now(), masterId: identity.masterId }),
            sql,
          );
        })
        .catch((error: unknown) => {
          if (error instanceof StoreUnavailable && !self.signal.aborted) setOutage(error.message);
          throw error;
        });

    function renewLease(): void {
      cancelRenewal = clock.after(LEASE / 3, () => {
        // A failure shows as this service's problem, and the next renewal tries again.
        write((_, sql) => markMaster(sql, identity.masterId, true, clock.now())).catch(() => {});
        renewLease();
      });
    }

    return {
      api: {
        get reader() {
          return opened().reader;
        },
        get masterId() {
          return identity.masterId;
        },
        get installation() {
          return identity.installation;
        },
        get outage() {
          return outage;
        },
        events,
        write,
      },
      async start() {
        const connections = await openSqlite(place.file);
        const { format, previousFormat, backup } = connections.upgrade;
        if (backup !== null) {
          self.log.info(
            `migrated from format ${previousFormat} to ${format}; the backup is ${backup}`,
          );
        }
        const writer = new Writer(connections, clock, (committed) => {
          setOutage(undefined);
          for (const event of committed) events.call(event);
        });
        const reader = connections.reader ?? {
          knex: connections.writer.knex,
          all: (statement, bindings) => writer.write((sql) => sql.all(statement, bindings)),
        };
        open = { connections, writer, reader };
        identity = await writer.write((sql) => enrolMaster(sql, site.name, clock.now()));
        renewLease();
      },
      async stop() {
        cancelRenewal();
        if (open === undefined) return;
        await write((_, sql) => markMaster(sql, identity.masterId, false, clock.now())).catch(
          () => {},
        );
        await open.writer.close();
        await open.connections.close();
      },
    };
  },
});
