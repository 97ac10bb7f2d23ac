import { update } from '../rows.ts';
import { run, type Sql } from '../sql.ts';
import { saveNamed } from './named.ts';

/**
 * Records that this master runs. It is the database's only one, so what an earlier one had claimed
 * is now its own, even if the host or the basedir has been renamed since.
 */
export async function enrolMaster(
  sql: Sql,
  name: string,
  now: number,
): Promise<{ masterId: number; installation: string }> {
  const { knex } = sql;
  await run(sql, knex('masters').update({ active: false }));
  const { id } = await saveNamed(sql, 'masters', name, { active: true, lastActive: now });
  await run(sql, knex('builds').where({ complete: false }).update({ master_id: id }));
  const claimed = knex('requests').where({ complete: false, claimed: true });
  await run(sql, claimed.update({ claimed_by_master_id: id }));
  for (const table of ['schedulers', 'change_sources'])
    await run(sql, knex(table).update({ master_id: null }));
  return { masterId: id, installation: await installationOf(sql) };
}

export async function installationOf(sql: Sql): Promise<string> {
  const [row] = await sql.all('select installation from millwright');
  return String(row?.installation);
}

export async function markMaster(
  sql: Sql,
  id: number,
  active: boolean,
  now: number,
): Promise<void> {
  await update(sql, 'masters', { id }, { active, lastActive: now });
}
