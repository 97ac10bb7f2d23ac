// Which followers' places in the event log are still wanted.
import type { Transaction } from 'millwright/sdk';
import type { Database } from './database.ts';
import type { Sql } from './sql.ts';

/** Seconds for which the followers of a master that has gone keep their places. */
const ABSENCE = 7 * 86_400;

interface Followers {
  readonly tx: Transaction;
  readonly database: Database;
  readonly wanted: ReadonlyMap<string, unknown>;
  readonly followings: ReadonlyMap<string, { readonly position: number }>;
}

interface Kept {
  readonly names: { has(name: string): boolean };
  /** All of them have dealt with the events up to this one. */
  readonly oldest: number;
}

const ownerFor = (masterId: number): string => `followers of master:${masterId}`;

export function noteInterest(tx: Transaction, { masterId }: Database, name: string): Promise<void> {
  return tx.setState(ownerFor(masterId), name, true);
}

export async function keepOwnPlaces(_: Sql, { followings }: Followers): Promise<Kept> {
  const places = [...followings.values()].map(({ position }) => position);
  return { names: followings, oldest: Math.min(...places) };
}

/** A place stays while any master has its follower, whether or not that is the one that feeds it. */
export async function keepSharedPlaces(sql: Sql, followers: Followers): Promise<Kept> {
  const { tx, database, wanted, followings } = followers;
  const names = new Set<string>();
  const masters = await tx.find('masters');
  const now = Math.max(...masters.map(({ lastActive }) => lastActive));
  for (const { id, lastActive } of masters) {
    for (const { key } of await tx.listState(ownerFor(id))) {
      if (id === database.masterId ? wanted.has(key) : now - lastActive < ABSENCE) names.add(key);
      else await tx.deleteState(ownerFor(id), key);
    }
  }
  let oldest = Number.POSITIVE_INFINITY;
  for (const { id, name, event_id } of await sql.all('select * from cursors')) {
    // A cursor is stored only with the events that its follower wants, and those may be rare.
    const place = Math.max(Number(event_id), followings.get(String(name))?.position ?? 0);
    if (place !== event_id)
      await sql.all('update cursors set event_id = ? where id = ?', [place, id]);
    if (names.has(String(name))) oldest = Math.min(oldest, place);
  }
  return { names, oldest };
}
