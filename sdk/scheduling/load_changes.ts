import type { Change } from '../model/mod.ts';
import type { Reader } from '../store/mod.ts';

const IDS_PER_QUERY = 500;

/** Reads any number of changes by their ids, oldest first. */
export async function loadChanges(reader: Reader, ids: readonly number[]): Promise<Change[]> {
  const sorted = [...ids].sort((a, b) => a - b);
  const changes: Change[] = [];
  for (let from = 0; from < sorted.length; from += IDS_PER_QUERY) {
    const where = { id: { in: sorted.slice(from, from + IDS_PER_QUERY) } };
    changes.push(...(await reader.find('changes', { where })));
  }
  return changes;
}
