import { codeOf } from 'millwright/sdk';
import { createConnection } from 'mysql2/promise';
import { type Link, Outage, SILENCE } from '../servers/link.ts';
import { causeOf } from '../servers/open_server.ts';
import type { Row } from '../sql.ts';

const OUTAGES =
  /^ER_(LOCK_|DISK_FULL|RECORD_FILE_FULL|OUT_?OF|SERVER_SHUTDOWN|CONNECTION_KILLED|QUERY_INTERRUPTED|OPTION_PREVENTS|ERROR_DURING_COMMIT)/;
/** MariaDB cannot return what an update has matched, but it counts the rows. */
const RETURNING = /^((?:[^;]*; )*\s*update [^;]*) returning \w+$/;

/** Connects to MariaDB. Of several statements in one text, the last gives the rows. */
export async function mariadbLink(uri: string): Promise<Link> {
  const connection = await createConnection({
    uri,
    charset: 'utf8mb4',
    multipleStatements: true,
    decimalNumbers: true,
    connectTimeout: SILENCE.connecting * 1000,
  }).catch((error: unknown) => Promise.reject(new Outage(causeOf(error))));
  const closed = new AbortController();
  function lose(error: unknown): Outage {
    closed.abort(new Outage(causeOf(error)));
    connection.destroy();
    return closed.signal.reason;
  }
  connection.on('error', lose);

  async function all(statement: string, bindings: readonly unknown[] = []): Promise<Row[]> {
    closed.signal.throwIfAborted();
    const sql = statement.replace(RETURNING, '$1');
    const [answer] = await connection
      .query({ sql, values: [...bindings], timeout: SILENCE.answering * 1000 })
      .catch((error: unknown) => {
        const isRefusal = error instanceof Error && 'sqlState' in error && error.sqlState;
        throw isRefusal && !OUTAGES.test(codeOf(error) ?? '') ? error : lose(error);
      });
    const last: unknown = sql.includes(';') && Array.isArray(answer) ? answer.at(-1) : answer;
    if (Array.isArray(last)) return last;
    const isCounted = sql !== statement && last instanceof Object && 'affectedRows' in last;
    return Array.from({ length: isCounted ? Number(last.affectedRows) : 0 }, () => ({}));
  }

  // The driver escapes with backslashes, which another mode would turn off.
  await all(`set sql_mode = 'STRICT_ALL_TABLES', wait_timeout = ${SILENCE.answering},
    max_recursive_iterations = 4294967295; set session transaction isolation level read committed`).catch(
    (error: unknown) => Promise.reject(lose(error)),
  );
  return {
    closed: closed.signal,
    all,
    async close() {
      if (!closed.signal.aborted) lose('the connection was closed');
    },
  };
}
