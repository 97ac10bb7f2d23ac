import type { Event, StoredEvent, StoredEvents } from 'millwright/sdk';
import { insertAll } from './rows.ts';
import { run, type Sql } from './sql.ts';

const STORED: Readonly<Record<keyof StoredEvents, true>> = {
  'change.new': true,
  'buildset.new': true,
  'buildset.complete': true,
  'request.new': true,
  'request.unclaimed': true,
  'request.complete': true,
  'build.new': true,
  'build.finished': true,
  'worker.missing': true,
};

export function isStored({ type }: Event): boolean {
  return type in STORED;
}

export async function appendEvents(sql: Sql, events: readonly Event[], at: number): Promise<void> {
  const rows = events
    .filter(isStored)
    .map(({ type, ...body }) => ({ type, at, body: JSON.stringify(body) }));
  await insertAll(sql, 'events', rows);
}

export async function lastEventId(sql: Sql): Promise<number> {
  const [row] = await sql.all('select max(id) as id from events');
  return Number(row?.id ?? 0);
}

export async function readEvents<Type extends keyof StoredEvents>(
  sql: Sql,
  range: { types: readonly Type[]; after: number; upTo: number; limit: number },
): Promise<StoredEvent<Type>[]> {
  const select = sql
    .knex('events')
    .whereBetween('id', [range.after + 1, range.upTo])
    .whereIn('type', [...range.types])
    .orderBy('id')
    .limit(range.limit);
  const rows = await run(sql, select);
  return rows.map(({ id, type, at, body }) => ({ ...JSON.parse(String(body)), id, type, at }));
}
