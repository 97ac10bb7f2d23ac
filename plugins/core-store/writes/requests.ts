import { type BuildRequest, CANCELLED, type Result, SKIPPED } from 'millwright/sdk';
import { selectOne, update } from '../rows.ts';
import type { Row } from '../sql.ts';
import { decode } from '../tables.ts';
import { completeIfDone } from './buildsets.ts';
import type { Writing } from './writing.ts';

export const WAITING = { complete: false, claimed: false };

export async function waitingRequest(
  { sql }: Writing,
  id: number,
): Promise<BuildRequest | undefined> {
  const row = await selectOne(sql, 'requests', { id, ...WAITING });
  return row && decode('requests', row);
}

export async function completeRequest(
  writing: Writing,
  { id, buildsetId, builderId }: Pick<BuildRequest, 'id' | 'buildsetId' | 'builderId'>,
  ending: { result: Result; buildId: number | null },
  more: Row = {},
): Promise<void> {
  const { sql, now, emit } = writing;
  await update(
    sql,
    'requests',
    { id },
    { complete: true, completeAt: now, result: ending.result, ...more },
  );
  emit({ type: 'request.complete', requestId: id, buildsetId, builderId, ...ending });
  await completeIfDone(writing, buildsetId);
}

export async function cancelRequest(writing: Writing, id: number): Promise<boolean> {
  const request = await waitingRequest(writing, id);
  if (request !== undefined)
    await completeRequest(writing, request, { result: CANCELLED, buildId: null });
  return request !== undefined;
}

export async function collapseRequests(
  writing: Writing,
  ids: readonly number[],
  intoId: number,
): Promise<number[]> {
  const heir = await waitingRequest(writing, intoId);
  if (heir === undefined) return [];
  const collapsed: number[] = [];
  let { priority } = heir;
  for (const id of ids) {
    const request = id === intoId ? undefined : await waitingRequest(writing, id);
    if (request === undefined) continue;
    await completeRequest(
      writing,
      request,
      { result: SKIPPED, buildId: null },
      { collapsedIntoId: intoId },
    );
    priority = Math.max(priority, request.priority);
    collapsed.push(id);
  }
  if (priority !== heir.priority)
    await update(writing.sql, 'requests', { id: intoId }, { priority });
  return collapsed;
}
