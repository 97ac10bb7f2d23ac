// Who is on the roll of running masters. All of this runs with the turn to write.
import { type Event, UserError } from 'millwright/sdk';
import { insert, remove, update } from '../rows.ts';
import type { Sql } from '../sql.ts';
import { installationOf } from '../writes/masters.ts';
import { saveNamed } from '../writes/named.ts';
import { LINK_PREFIX, NOW } from './lease.ts';

/** A namesake whose connections are gone has died, and need not be waited for. */
const IS_RUNNING = `
  select 1 from masters join sessions on master_id = masters.id
  where masters.id = ? and lease_until > ${NOW}
    and '${LINK_PREFIX}' || token in (select application_name from pg_stat_activity)`;

/** A row that is locked is being renewed. */
const LAPSED = `select id from masters where active and lease_until < ${NOW} for update skip locked`;

export async function join(
  sql: Sql,
  events: Event[],
  { name, token, lease }: { readonly name: string; readonly token: string; readonly lease: number },
): Promise<{ masterId: number; installation: string; seenCommit: number }> {
  const { id: masterId, active } = await saveNamed(sql, 'masters', name);
  if ((await sql.all(IS_RUNNING, [masterId])).length > 0) {
    throw new UserError(
      `a master named "${name}" is using this database. Give each master its own name.`,
    );
  }
  if (active) await retire(sql, events, masterId);
  await insert(sql, 'sessions', { token, masterId, mark: 0 });
  const [row] = await sql.all(
    `update masters set active = true, last_active = ${NOW}, lease_until = ${NOW} + ?,
       seen_commit = (select coalesce(max(id), 0) from commits)
     where id = ? returning seen_commit`,
    [lease, masterId],
  );
  events.push({ type: 'master.started', masterId, name });
  const installation = await installationOf(sql);
  return { masterId, installation, seenCommit: Number(row?.seen_commit) };
}

/** Ends a master's right to write, and frees all that it had but its builds, which wait for their workers. */
export async function retire(sql: Sql, events: Event[], masterId: number): Promise<void> {
  await remove(sql, 'sessions', { masterId });
  await update(sql, 'masters', { id: masterId }, { active: false });
  for (const table of ['schedulers', 'changeSources', 'workers'] as const)
    await update(sql, table, { masterId }, { masterId: null });
  await remove(sql, 'duties', { masterId });
  await remove(sql, 'posts', { masterId });
  events.push({ type: 'master.stopped', masterId });
}

export async function retireTheLapsed(sql: Sql, events: Event[]): Promise<void> {
  for (const { id } of await sql.all(LAPSED)) await retire(sql, events, Number(id));
}
