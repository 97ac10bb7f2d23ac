import { type Build, RETRY, type Result, type Transaction } from 'millwright/sdk';
import { insert, selectOne, update } from '../rows.ts';
import { completeRequest, waitingRequest } from './requests.ts';
import type { Writing } from './writing.ts';

/** Binds a request's id, then a build's. */
const LINK_CHANGES = `
  insert into build_changes (build_id, change_id)
  with recursive covered (id, buildset_id) as (
    select id, buildset_id from requests where id = ?
    union all
    select older.id, older.buildset_id from requests older join covered on older.collapsed_into_id = covered.id
  )
  select distinct ?, change_id from buildset_changes where buildset_id in (select buildset_id from covered)`;

/** The sum is kept with the build so that a list of builds need not read their steps. */
const END_BUILD = `
  update builds set complete = ?, complete_at = ?, result = ?, summary = ?, checkpoint = null,
    lock_wait = (select coalesce(sum(locks_acquired_at - started_at), 0) from steps where build_id = builds.id)
  where id = ? and complete = ? returning id`;

export async function startBuild(
  writing: Writing,
  { properties, ...given }: Parameters<Transaction['startBuild']>[0],
): Promise<Build | undefined> {
  const { sql, now, masterId, emit } = writing;
  const { requestId } = given;
  const request = await waitingRequest(writing, requestId);
  if (request === undefined) return undefined;
  const { builderId, buildsetId } = request;
  await update(
    sql,
    'requests',
    { id: requestId },
    { claimed: true, claimedAt: now, claimedByMasterId: masterId },
  );
  const [counter] = await sql.all(
    'update builders set last_number = last_number + 1 where id = ? returning last_number',
    [builderId],
  );
  // MariaDB returns nothing from an update.
  const number = Number(
    counter?.last_number ?? (await selectOne(sql, 'builders', { id: builderId }))?.last_number,
  );
  const values = {
    ...given,
    number,
    builderId,
    buildsetId,
    masterId,
    startedAt: now,
    properties: properties(number),
  };
  const id = await insert(sql, 'builds', values);
  await sql.all(LINK_CHANGES, [requestId, id]);
  emit({ type: 'build.new', buildId: id, requestId, buildsetId, builderId });
  return { id, ...values, complete: false, completeAt: null, result: null, lockWait: 0 };
}

export async function adoptBuild(
  { sql, masterId, emit }: Writing,
  { id, requestId }: Parameters<Transaction['adoptBuild']>[0],
): Promise<void> {
  await update(sql, 'builds', { id }, { masterId });
  await update(sql, 'requests', { id: requestId }, { claimedByMasterId: masterId });
  emit({ type: 'build.adopted', buildId: id });
}

export async function finishBuild(
  writing: Writing,
  { id, requestId, buildsetId, builderId }: Parameters<Transaction['finishBuild']>[0],
  result: Result,
  summary: string,
): Promise<void> {
  const { sql, now, emit } = writing;
  const ended = await sql.all(END_BUILD, [true, now, result, summary, id, false]);
  if (ended.length === 0) return;
  emit({ type: 'build.finished', buildId: id, requestId, buildsetId, builderId, result });
  if (result !== RETRY) {
    return completeRequest(
      writing,
      { id: requestId, buildsetId, builderId },
      { result, buildId: id },
    );
  }
  await sql.all(
    'update requests set claimed = ?, claimed_at = null, claimed_by_master_id = null, retries = retries + 1 where id = ?',
    [false, requestId],
  );
  emit({ type: 'request.unclaimed', requestId, buildsetId, builderId });
}
