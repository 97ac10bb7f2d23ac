import { mkdir, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';

/**
 * Puts files that only the owner can read into a folder, for as long as `use` runs. The folder is
 * emptied first and removed afterwards, so it must be the caller's alone; with the same folder each
 * time, what a crash left behind does not stay.
 *
 * @example
 * await withPrivateFiles(folder, { key }, () => outputOf(['tool', '--key', 'key'], { cwd: folder, signal }));
 */
export async function withPrivateFiles<Value>(
  folder: string,
  files: Readonly<Record<string, string>>,
  use: () => Promise<Value>,
): Promise<Value> {
  await rm(folder, { recursive: true, force: true });
  try {
    for (const [name, content] of Object.entries(files)) {
      await mkdir(dirname(join(folder, name)), { recursive: true, mode: 0o700 });
      await writeFile(join(folder, name), content, { mode: 0o600 });
    }
    return await use();
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
