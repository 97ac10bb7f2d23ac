import { link, mkdir, symlink } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { StepFailure } from 'millwright/sdk';
import { checkLink, partsOf } from './archive_paths.ts';
import { readArchive } from './read_archive.ts';
import { writeStream } from './write_stream.ts';

const MOST_ENTRIES = 1_000_000;
/** Links wait in memory until the end. This bounds the characters of their paths and targets. */
const MOST_LINK_TEXT = 32 * 2 ** 20;

/** Unpacks a worker's tar archive into a new folder, and returns the number of its files. */
export async function unpackArchive(
  bytes: AsyncIterable<Uint8Array>,
  folder: string,
): Promise<number> {
  await mkdir(folder);
  const links: [target: string, path: string][] = [];
  let [entries, files, linkText] = [0, 0, 0];
  let lastParent = folder;
  for await (const { header, content } of readArchive(bytes)) {
    if (++entries > MOST_ENTRIES) throw new StepFailure(`it has over ${MOST_ENTRIES} entries`);
    const parts = partsOf(header.name);
    const path = join(folder, ...parts);
    if (header.type === 'directory') {
      await mkdir(path, { recursive: true });
      continue;
    }
    if (dirname(path) !== lastParent) await mkdir(dirname(path), { recursive: true });
    lastParent = dirname(path);
    files++;
    const target = header.linkname ?? '';
    if (header.type === 'file' || header.type === 'contiguous-file') {
      // A worker gets no say in special bits, nor in who else on the master may write.
      const mode = (header.mode & 0o755) | 0o600;
      await writeStream(path, content, { mode, modifiedAt: header.mtime });
    } else if (header.type === 'link') {
      await link(join(folder, ...partsOf(target)), path);
    } else if (header.type === 'symlink') {
      checkLink(parts, target);
      links.push([target, path]);
      linkText += target.length + path.length;
      if (linkText > MOST_LINK_TEXT) throw new StepFailure('it has too many links');
    } else {
      throw new StepFailure(`${JSON.stringify(header.name)} is no file, folder or link`);
    }
  }
  // Links come last, when every folder is real, so that nothing is written through one.
  for (const [target, path] of links) await symlink(target, path);
  return files;
}
