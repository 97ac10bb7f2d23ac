import { setTimeout as pause } from 'node:timers/promises';
import type { Knex } from 'knex';
import type { Database } from '../database.ts';
import { run, type Sql } from '../sql.ts';
import { InUse } from './in_use.ts';

const CANDIDATES_IN_ONE_READ = 200;
/** A transaction takes no further work after this long, and is followed by a rest as long. */
const TURN_MS = 10;

/** What came of one go at a record. After `more`, it gets another. */
type Progress = 'dropped' | 'spared' | 'more';

/** Drops a record, or a bounded part of it, unless it is in use. */
export type Drop = (sql: Sql, id: number, inUse: InUse) => Promise<Progress>;

/**
 * Offers each record of a query to `drop`, and returns how many went. The search runs beside the
 * writer, and so `drop` must itself check whatever may have changed since.
 */
export async function sweep(
  { reader, write }: Database,
  candidates: Knex.QueryBuilder,
  drop: Drop,
  signal: AbortSignal,
): Promise<number> {
  let dropped = 0;
  for (let after = 0; ; ) {
    signal.throwIfAborted();
    const page = candidates.clone().select('id').where('id', '>', after).orderBy('id');
    const rows = await run(reader, page.limit(CANDIDATES_IN_ONE_READ));
    const ids = rows.map(({ id }) => Number(id));
    if (ids.length === 0) return dropped;
    after = Math.max(...ids);
    while (ids.length > 0) {
      await write(async (_, sql) => {
        const inUse = await InUse.read(sql);
        const deadline = performance.now() + TURN_MS;
        do {
          const progress = await drop(sql, Number(ids[0]), inUse);
          if (progress !== 'more') ids.shift();
          if (progress === 'dropped') dropped++;
        } while (ids.length > 0 && performance.now() < deadline);
      });
      await pause(TURN_MS, undefined, { signal });
    }
  }
}
