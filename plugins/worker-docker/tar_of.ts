import { buffer } from 'node:stream/consumers';
import { pack } from 'tar-stream';

/** An archive of files that every user of a container may read. */
export function tarOf(files: Readonly<Record<string, string | Buffer>>): Promise<Buffer> {
  const archive = pack();
  for (const [name, content] of Object.entries(files))
    archive.entry({ name, mode: 0o444 }, content);
  archive.finalize();
  return buffer(archive);
}
