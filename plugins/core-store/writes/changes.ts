import { fingerprint, type NewChange } from 'millwright/sdk';
import { insert, selectOne } from '../rows.ts';
import type { Sql } from '../sql.ts';
import { saveSourceStamp, versionOf } from './source_stamps.ts';
import type { Writing } from './writing.ts';

export async function addChanges(
  writing: Writing,
  changes: readonly NewChange[],
): Promise<number[]> {
  const { sql, now, emit } = writing;
  const ids: number[] = [];
  // A large push has few branches and authors, so each is looked up once.
  const newestOnLine = new Map<string, unknown>();
  const userIds = new Map<string, number>();
  for (const change of changes) {
    const keyHash = change.key === undefined ? null : fingerprint(change.key);
    if (keyHash !== null && (await selectOne(sql, 'changes', { keyHash })) !== undefined) continue;
    const version = versionOf(change);
    const lineHash = fingerprint({ ...version, revision: null });
    const parentId =
      newestOnLine.get(lineHash) ?? (await selectOne(sql, 'changes', { lineHash }))?.id;
    const changeId = await insert(sql, 'changes', {
      keyHash,
      lineHash,
      ...version,
      author: change.author,
      committer: change.committer,
      comments: change.comments ?? '',
      files: change.files ?? [],
      category: change.category,
      revlink: change.revlink ?? '',
      when: change.when ?? now,
      properties: change.properties ?? {},
      untrusted: change.untrusted ?? false,
      sourceStampId: (await saveSourceStamp(writing, version)).id,
      parentId,
      userId: await userIdOf(sql, change, userIds),
    });
    newestOnLine.set(lineHash, changeId);
    ids.push(changeId);
    emit({ type: 'change.new', changeId });
  }
  return ids;
}

async function userIdOf(
  sql: Sql,
  change: NewChange,
  known: Map<string, number>,
): Promise<number | null> {
  const { source, author: identifier } = change;
  if (source === undefined) return null;
  const hash = fingerprint([source, identifier]);
  const email = /(?:^|<)([^\s<>@]+@[^\s<>@]+)>?$/.exec(identifier.trim())?.[1];
  const id =
    known.get(hash) ??
    (await selectOne(sql, 'users', { hash }))?.id ??
    (await insert(sql, 'users', { hash, source, identifier, email }));
  known.set(hash, Number(id));
  return Number(id);
}
