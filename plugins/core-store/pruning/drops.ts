// How each sort of record is dropped. What refers to a record goes before it, so that no row is
// ever without its owner, wherever a pruning is cut short.
import type { Sql } from '../sql.ts';
import type { InUse } from './in_use.ts';
import type { Drop } from './sweep.ts';

const CHUNKS_IN_ONE_GO = 16;
const RESULTS_IN_ONE_GO = 500;

const LOGS_OF_BUILD =
  'select id from logs where step_id in (select id from steps where build_id = ?)';
const SETS_OF_BUILD = 'select id from test_result_sets where build_id = ?';

export const STAMP_IS_UNUSED = `
  not exists (select 1 from buildset_source_stamps where source_stamp_id = source_stamps.id)
  and not exists (select 1 from changes where source_stamp_id = source_stamps.id)`;

/** Returns whether there may be more. */
async function deleteSome(
  sql: Sql,
  table: string,
  where: string,
  id: number,
  limit: number,
): Promise<boolean> {
  // MariaDB takes a limit only in the inner of two selects.
  const some = `select id from (select id from ${table} where ${where} limit ${limit}) few`;
  const gone = await sql.all(`delete from ${table} where id in (${some}) returning id`, [id]);
  return gone.length === limit;
}

async function runEach(sql: Sql, id: number, statements: readonly string[]): Promise<'dropped'> {
  for (const statement of statements) await sql.all(statement, [id]);
  return 'dropped';
}

async function mustStay(
  sql: Sql,
  table: 'builds' | 'requests',
  id: number,
  inUse: InUse,
): Promise<boolean> {
  const [row] = await sql.all(`select buildset_id from ${table} where id = ?`, [id]);
  return row === undefined || inUse.hasBuildset(Number(row.buildset_id));
}

export const dropLogsOfBuild: Drop = async (sql, id, inUse) => {
  if (await mustStay(sql, 'builds', id, inUse)) return 'spared';
  if (await deleteSome(sql, 'log_chunks', `log_id in (${LOGS_OF_BUILD})`, id, CHUNKS_IN_ONE_GO)) {
    // Until the rest has gone, a reader sees empty logs rather than ones with holes.
    await sql.all(
      `update logs set line_count = 0, size = 0 where size > 0 and id in (${LOGS_OF_BUILD})`,
      [id],
    );
    return 'more';
  }
  return runEach(sql, id, [`delete from logs where id in (${LOGS_OF_BUILD})`]);
};

export const dropBuild: Drop = async (sql, id, inUse) => {
  const logs = await dropLogsOfBuild(sql, id, inUse);
  if (logs !== 'dropped') return logs;
  if (await deleteSome(sql, 'test_results', `set_id in (${SETS_OF_BUILD})`, id, RESULTS_IN_ONE_GO))
    return 'more';
  return runEach(sql, id, [
    'delete from test_result_sets where build_id = ?',
    'delete from steps where build_id = ?',
    'delete from build_changes where build_id = ?',
    'update buildsets set parent_build_id = null where parent_build_id = ?',
    'update buildsets set rebuilt_build_id = null where rebuilt_build_id = ?',
    'delete from builds where id = ?',
  ]);
};

export const dropRequest: Drop = async (sql, id, inUse) => {
  if (await mustStay(sql, 'requests', id, inUse)) return 'spared';
  return runEach(sql, id, [
    'update requests set collapsed_into_id = null where collapsed_into_id = ?',
    'delete from requests where id = ?',
  ]);
};

export const dropBuildset: Drop = async (sql, id, inUse) => {
  if (await inUse.hasBuildset(id)) return 'spared';
  return runEach(sql, id, [
    'delete from buildset_changes where buildset_id = ?',
    'delete from buildset_source_stamps where buildset_id = ?',
    'delete from buildsets where id = ?',
  ]);
};

export const dropChange: Drop = async (sql, id, inUse) => {
  if (await inUse.hasChange(id)) return 'spared';
  return runEach(sql, id, [
    'delete from build_changes where change_id = ?',
    'delete from buildset_changes where change_id = ?',
    'update changes set parent_id = null where parent_id = ?',
    'delete from changes where id = ?',
  ]);
};

export const dropSourceStamp: Drop = async (sql, id) => {
  const [gone] = await sql.all(
    `delete from source_stamps where id = ? and ${STAMP_IS_UNUSED} returning patch_id`,
    [id],
  );
  if (gone === undefined) return 'spared';
  if (gone.patch_id === null) return 'dropped';
  return runEach(sql, Number(gone.patch_id), [
    'delete from patches where id = ? and not exists (select 1 from source_stamps where patch_id = patches.id)',
  ]);
};
