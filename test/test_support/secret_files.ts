import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { writeFiles } from 'millwright/sdk/testing';

/** Writes files that only their owner can read. */
export function writeSecrets(
  folder: string,
  files: Readonly<Record<string, string | Uint8Array>>,
): void {
  writeFiles(folder, files);
  for (const name of Object.keys(files)) chmodSync(join(folder, name), 0o600);
}
