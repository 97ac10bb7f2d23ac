import { fingerprint, type NewSourceStamp, type SourceVersion } from 'millwright/sdk';
import { insert, selectOne } from '../rows.ts';
import type { Writing } from './writing.ts';

export function versionOf(given: Partial<SourceVersion>): SourceVersion {
  const { codebase = '', repository = '', project = '', branch = null, revision = null } = given;
  return { codebase, repository, project, branch, revision };
}

/** Equal source stamps share a row. Returns its id, and its patch's. */
export async function saveSourceStamp(
  { sql, now }: Writing,
  stamp: NewSourceStamp,
): Promise<{ id: number; patchId: number | null }> {
  let patchId = stamp.patchId ?? null;
  if (stamp.patch !== undefined) {
    const { body, level = 1, subdir = null, author = '', comment = '' } = stamp.patch;
    patchId = await insert(sql, 'patches', { body, level, subdir, author, comment });
  }
  const values = { ...versionOf(stamp), patchId };
  const hash = fingerprint(values);
  const known = await selectOne(sql, 'sourceStamps', { hash });
  const id = known?.id ?? (await insert(sql, 'sourceStamps', { hash, ...values, createdAt: now }));
  return { id: Number(id), patchId };
}
