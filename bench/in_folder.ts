import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Lends a scratch folder. After a failure it stays, with its logs. */
export async function inFolder<Value>(work: (folder: string) => Promise<Value>): Promise<Value> {
  const folder = mkdtempSync(join(tmpdir(), 'millwright-bench-'));
  const value = await work(folder);
  rmSync(folder, { recursive: true, force: true });
  return value;
}
