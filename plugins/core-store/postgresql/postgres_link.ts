import pg from 'pg';
import { type Link, Outage, SILENCE } from '../servers/link.ts';
import { causeOf } from '../servers/open_server.ts';
import type { Row } from '../sql.ts';

/** Lost connections, deadlocks, a full disk, a shutdown, a standby, a transaction left idle. */
const OUTAGES = /^(08|40|53|57|58|25006|25P03|55P03)/;

// Text cannot hold NUL here. These two pairs keep every text distinct, and in its order.
const ESCAPE = '\x01';
const [FOR_NUL, FOR_ESCAPE] = [`${ESCAPE}\x01`, `${ESCAPE}\x02`];
const PAIRS = new RegExp(`${ESCAPE}.`, 'gs');

const toStored = (text: string): string =>
  text.replaceAll(ESCAPE, FOR_ESCAPE).replaceAll('\0', FOR_NUL);
const fromStored = (text: string): string =>
  text.replace(PAIRS, (pair) => (pair === FOR_NUL ? '\0' : ESCAPE));

const types = new pg.TypeOverrides();
types.setTypeParser(pg.types.builtins.INT8, Number);
types.setTypeParser(pg.types.builtins.NUMERIC, Number);
types.setTypeParser(pg.types.builtins.TEXT, fromStored);

/** A number says its own type, or else one that its column cannot hold would be an error to look for. */
function withPositions(statement: string, bindings: readonly unknown[]): string {
  let position = 0;
  return statement.replaceAll('?', () => {
    const value = bindings[position++];
    if (typeof value !== 'number') return `$${position}`;
    return `$${position}::${Number.isSafeInteger(value) ? 'bigint' : 'float8'}`;
  });
}

export interface PostgresLinkOptions {
  /** What `pg_stat_activity` calls it. */
  readonly name: string;
  /** Seconds after which the server ends a transaction whose master has gone silent. */
  readonly longestIdle: number;
  readonly longestAnswer?: number;
  onNotification?(payload: string | undefined): void;
}

/** Connects to PostgreSQL. Of several statements in one text, the last gives the rows. */
export async function postgresLink(url: string, options: PostgresLinkOptions): Promise<Link> {
  const client = new pg.Client({
    connectionString: url,
    types,
    keepAlive: true,
    keepAliveInitialDelayMillis: SILENCE.connecting * 1000,
    connectionTimeoutMillis: SILENCE.connecting * 1000,
    query_timeout: (options.longestAnswer ?? SILENCE.answering) * 1000,
  });
  const closed = new AbortController();
  function lose(error: unknown): Outage {
    closed.abort(new Outage(causeOf(error)));
    client.connection.stream.destroy();
    return closed.signal.reason;
  }
  client.on('error', lose);
  client.on('notification', ({ payload }) => options.onNotification?.(payload));

  let last: Promise<unknown> = Promise.resolve();
  function all(statement: string, bindings?: readonly unknown[]): Promise<Row[]> {
    // The driver wants one statement at a time.
    const rows = last.then(() => send(statement, bindings));
    last = rows.catch(() => {});
    return rows;
  }

  async function send(statement: string, bindings: readonly unknown[] = []): Promise<Row[]> {
    closed.signal.throwIfAborted();
    const text = bindings.length > 0 ? withPositions(statement, bindings) : statement;
    const values = bindings.map((value) => (typeof value === 'string' ? toStored(value) : value));
    try {
      return [await client.query(text, values)].flat().at(-1)?.rows ?? [];
    } catch (error) {
      throw error instanceof pg.DatabaseError && !OUTAGES.test(error.code ?? '')
        ? error
        : lose(error);
    }
  }

  try {
    await client.connect();
    await all(`
      set application_name = '${options.name}';
      set idle_in_transaction_session_timeout = ${Math.ceil(options.longestIdle * 1000)};
      set default_transaction_isolation = 'read committed';
      select set_config('synchronous_commit', 'on', false)
        where current_setting('synchronous_commit') = 'off'`);
  } catch (error) {
    throw lose(error);
  }
  return {
    closed: closed.signal,
    all,
    async close() {
      if (closed.signal.aborted) return;
      // The goodbye is written at once. A server that hangs is not waited for.
      client.end().catch(() => {});
      lose('the connection was closed');
    },
  };
}
