import type { Knex } from 'knex';
import type { Horizon, Horizons, Pruned } from 'millwright/sdk';
import type { Database } from '../database.ts';
import { run, type Sql } from '../sql.ts';
import {
  dropBuild,
  dropBuildset,
  dropChange,
  dropLogsOfBuild,
  dropRequest,
  dropSourceStamp,
  STAMP_IS_UNUSED,
} from './drops.ts';
import { type Drop, sweep } from './sweep.ts';

const HAS_LOGS =
  'exists (select 1 from steps join logs on step_id = steps.id where build_id = builds.id)';
const HAS_NO_BUILD = 'not exists (select 1 from builds where request_id = requests.id)';
const HAS_NO_REQUEST = 'not exists (select 1 from requests where buildset_id = buildsets.id)';
/** `when` is the time of the commit, which may have been pushed much later. */
const CHANGE_IS_OLD =
  '?? < ? and (select created_at from source_stamps where id = source_stamp_id) < ?';

export async function prune(
  database: Database,
  horizons: Horizons,
  signal: AbortSignal,
): Promise<Pruned> {
  const { reader } = database;
  const { knex } = reader;
  const drop = (candidates: Knex.QueryBuilder, how: Drop): Promise<number> =>
    sweep(database, candidates, how, signal);
  const pruned = { logs: 0, builds: 0, changes: 0 };
  for (const builder of await reader.all('select id from builders')) {
    const builderId = Number(builder.id);
    if (horizons.builds) {
      const { old, until } = await oldBuilds(reader, builderId, horizons.builds);
      const last = await finishedAt(reader, builderId, 0);
      pruned.builds += await drop(old.whereNot('id', last?.id ?? 0), dropBuild);
      // One that was claimed has lost its builds just now. The others never had any.
      const requests = ended(knex, 'requests', builderId)
        .where((it) => it.where('claimed', true).orWhere('complete_at', '<=', until))
        .whereRaw(HAS_NO_BUILD);
      await drop(requests, dropRequest);
    }
    if (horizons.logs) {
      const { old } = await oldBuilds(reader, builderId, horizons.logs);
      pruned.logs += await drop(old.whereRaw(HAS_LOGS), dropLogsOfBuild);
    }
  }
  if (horizons.builds) await drop(knex('buildsets').whereRaw(HAS_NO_REQUEST), dropBuildset);
  if (horizons.changes) {
    const { before = 0, keep } = horizons.changes;
    const newest = knex('changes').select('id').orderBy('id', 'desc').limit(1);
    const [beyond] = keep === undefined ? [] : await run(reader, newest.offset(keep));
    const old = knex('changes').where((it) =>
      it
        .where('id', '<=', Number(beyond?.id ?? 0))
        .orWhereRaw(`(${CHANGE_IS_OLD})`, ['when', before, before]),
    );
    pruned.changes = await drop(old, dropChange);
  }
  if (horizons.builds || horizons.changes)
    await drop(knex('source_stamps').whereRaw(STAMP_IS_UNUSED), dropSourceStamp);
  return pruned;
}

/** It tests no column that has an index but `builder_id`, whose index gives the order of ids. */
function ended(knex: Knex, table: 'builds' | 'requests', builderId: number): Knex.QueryBuilder {
  return knex(table).where('builder_id', builderId).whereNotNull('result');
}

/** A builder's builds beyond a horizon, and the time up to which they ended. */
async function oldBuilds(
  sql: Sql,
  builderId: number,
  { before = 0, keep }: Horizon,
): Promise<{ old: Knex.QueryBuilder; until: number }> {
  const beyond = keep === undefined ? undefined : await finishedAt(sql, builderId, keep);
  const old = ended(sql.knex, 'builds', builderId).where((it) =>
    it.where('number', '<=', beyond?.number ?? 0).orWhere('complete_at', '<', before),
  );
  return { old, until: Math.max(before, beyond?.completeAt ?? 0) };
}

/** A builder's finished build at a place in its history, where 0 is the newest. */
async function finishedAt(
  sql: Sql,
  builderId: number,
  place: number,
): Promise<{ id: number; number: number; completeAt: number } | undefined> {
  const [row] = await sql.all(
    'select id, number, complete_at from builds where builder_id = ? and complete = ? order by number desc limit 1 offset ?',
    [builderId, true, place],
  );
  return (
    row && { id: Number(row.id), number: Number(row.number), completeAt: Number(row.complete_at) }
  );
}
