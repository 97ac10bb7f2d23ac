import { constants, type Stats } from 'node:fs';
import { open } from 'node:fs/promises';
import { codeOf, decodeText, messageOf, UserError } from 'millwright/sdk';

const LARGEST = 1024 * 1024;

/** What is wrong with the permissions of a secret's file, if anything is. */
export function exposureOf(file: string, { mode }: Stats): string | undefined {
  if (process.platform === 'win32' || (mode & 0o007) === 0) return undefined;
  const shown = (mode & 0o777).toString(8);
  return `${file} is open to other users (mode ${shown}). Close it with "chmod o-rwx".`;
}

/** The text of a secret's file, or nothing if there is no such file. */
export async function readSecretFile(file: string): Promise<string | undefined> {
  // Without O_NONBLOCK, a named pipe would hold a thread for ever.
  const handle = await open(file, constants.O_RDONLY | constants.O_NONBLOCK).catch((error) => {
    if (['ENOENT', 'ENAMETOOLONG', 'EISDIR'].includes(codeOf(error) ?? '')) return undefined;
    throw new UserError(`cannot read ${file}: ${messageOf(error)}`);
  });
  if (handle === undefined) return undefined;
  try {
    const stats = await handle.stat();
    if (!stats.isFile()) return undefined;
    const exposure = exposureOf(file, stats);
    if (exposure !== undefined) throw new UserError(exposure);
    if (stats.size > LARGEST) throw new UserError(`${file} is larger than 1 MiB`);
    const text = decodeText(await handle.readFile());
    if (!/[\0\uFFFD]/.test(text)) return text;
    throw new UserError(`${file} is not text. Save it as UTF-8, or in base64.`);
  } finally {
    await handle.close();
  }
}
