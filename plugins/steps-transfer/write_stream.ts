import { open, writeFile } from 'node:fs/promises';

/** What to give a new file. Without a mode, the master's umask decides. */
interface FileTraits {
  readonly mode?: number | null | undefined;
  readonly modifiedAt?: number | Date | undefined;
  /** Whether to wait until the disk has it. */
  readonly durable?: boolean;
}

/** Writes a file that does not exist yet, so never through a link. */
export async function writeStream(
  path: string,
  content: AsyncIterable<Uint8Array>,
  { mode, modifiedAt, durable }: FileTraits,
): Promise<void> {
  const file = await open(path, 'wx');
  try {
    await writeFile(file, content);
    if (typeof mode === 'number') await file.chmod(mode);
    if (modifiedAt !== undefined) await file.utimes(modifiedAt, modifiedAt);
    if (durable) await file.sync();
  } finally {
    await file.close();
  }
}
