import { createReadStream } from 'node:fs';
import { codeOf, messageOf, UserError } from 'millwright/sdk';
import { LARGEST_PATCH } from '../job.ts';
import { cleanDiff } from './clean_diff.ts';
import { TOO_LARGE } from './run_tool.ts';

/** Reads a saved diff from a file, or from standard input for `-`. */
export async function readDiff(path: string): Promise<{ patch: Buffer; level: number }> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of path === '-' ? process.stdin : createReadStream(path)) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > LARGEST_PATCH) throw new UserError(TOO_LARGE);
    }
  } catch (error) {
    const reason = codeOf(error) === 'ENOENT' ? 'there is no such file' : messageOf(error);
    throw new UserError(`--diff ${path}: ${reason}`);
  }
  const cleaned = cleanDiff(Buffer.concat(chunks));
  if (cleaned !== undefined) return cleaned;
  const reason = size === 0 ? 'it is empty' : 'expected a unified diff, as from "git diff"';
  throw new UserError(`--diff ${path}: ${reason}`);
}
