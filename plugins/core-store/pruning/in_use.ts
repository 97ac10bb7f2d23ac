import type { Holds } from 'millwright/sdk';
import { run, type Sql } from '../sql.ts';

/**
 * Finds unfinished work that is tied to a buildset: itself, its parent, a child, a rebuild, or a
 * request that has taken the place of one of its own.
 */
const TIED_TO_UNFINISHED = `
  with recursive
    own (id) as (select id from builds where buildset_id = :id),
    heirs (id, buildset_id, collapsed_into_id) as (
      select id, buildset_id, collapsed_into_id from requests where buildset_id = :id
      union
      select heir.id, heir.buildset_id, heir.collapsed_into_id
      from heirs join requests heir on heir.id = heirs.collapsed_into_id
    ),
    tied (id) as (
      select id from buildsets where id = :id
      union select buildset_id from heirs
      union select buildset_id from builds where id = (select parent_build_id from buildsets where id = :id)
      union select id from buildsets where parent_build_id in (select id from own)
      union select id from buildsets where rebuilt_build_id in (select id from own)
    )
  select id from buildsets
  where id in (select id from tied) and (complete_at is null or complete_at >= :unseenSince) limit 1`;

const BUILDSETS_OF_CHANGE = `
  select buildset_id from buildset_changes where change_id = ?
  union
  select buildset_id from builds where id in (select build_id from build_changes where change_id = ?)`;

/** What must stay, as one transaction sees it. */
export class InUse {
  readonly #sql: Sql;
  readonly #buildsetIds = new Set<number>();
  readonly #changeIds = new Set<number>();
  /** The time of the oldest event that a scheduler or reporter has yet to deal with. */
  #unseenSince = Number.MAX_VALUE;
  #firstUnseenChangeId = Number.POSITIVE_INFINITY;

  private constructor(sql: Sql) {
    this.#sql = sql;
  }

  static async read(sql: Sql): Promise<InUse> {
    const inUse = new InUse(sql);
    await inUse.#readHolds();
    await inUse.#readCursors();
    return inUse;
  }

  async hasBuildset(id: number): Promise<boolean> {
    if (this.#buildsetIds.has(id)) return true;
    const query = this.#sql.knex.raw(TIED_TO_UNFINISHED, { id, unseenSince: this.#unseenSince });
    return (await run(this.#sql, query)).length > 0;
  }

  async hasChange(id: number): Promise<boolean> {
    if (this.#changeIds.has(id) || id >= this.#firstUnseenChangeId) return true;
    for (const { buildset_id } of await this.#sql.all(BUILDSETS_OF_CHANGE, [id, id])) {
      if (await this.hasBuildset(Number(buildset_id))) return true;
    }
    return false;
  }

  async #readHolds(): Promise<void> {
    for (const { holds } of await this.#sql.all(
      'select holds from state where holds is not null',
    )) {
      const { changeIds = [], buildsetIds = [], buildIds = [] }: Holds = JSON.parse(String(holds));
      for (const id of changeIds) this.#changeIds.add(id);
      for (const id of buildsetIds) this.#buildsetIds.add(id);
      for (const id of buildIds) {
        const [build] = await this.#sql.all('select buildset_id from builds where id = ?', [id]);
        if (build !== undefined) this.#buildsetIds.add(Number(build.buildset_id));
      }
    }
  }

  async #readCursors(): Promise<void> {
    const sql = this.#sql;
    for (const cursor of await sql.all('select event_id, types from cursors')) {
      const types: string[] = JSON.parse(String(cursor.types));
      const unseen = (wanted: string[]) =>
        sql
          .knex('events')
          .where('id', '>', Number(cursor.event_id))
          .whereIn('type', wanted)
          .orderBy('id')
          .limit(1);
      const [first] = await run(sql, unseen(types));
      if (first === undefined) continue;
      this.#unseenSince = Math.min(this.#unseenSince, Number(first.at));
      const [change] = types.includes('change.new') ? await run(sql, unseen(['change.new'])) : [];
      if (change === undefined) continue;
      const { changeId } = JSON.parse(String(change.body));
      this.#firstUnseenChangeId = Math.min(this.#firstUnseenChangeId, changeId);
    }
  }
}
