import { readdirSync, readFileSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { decodeText, type WorkerInfo } from 'millwright/sdk/protocol';
import { attempt } from './attempt.ts';
import { ownEnvironment } from './own_environment.ts';

const MOST_FILES = 32;
const LARGEST_FILE = 64 * 1024;

/** What the agent tells a master of its machine. */
export function describeWorker(basedir: string, version: string): WorkerInfo {
  const folder = join(basedir, 'info');
  const files = (attempt(() => readdirSync(folder)) ?? [])
    .sort()
    .filter((name) => {
      const status = attempt(() => statSync(join(folder, name)));
      return status?.isFile() && status.size <= LARGEST_FILE;
    })
    .slice(0, MOST_FILES)
    .map((name) => [name, attempt(() => decodeText(readFileSync(join(folder, name)))) ?? '']);
  return {
    platform: process.platform,
    basedir,
    version,
    cpuCount: availableParallelism(),
    environment: ownEnvironment(),
    files: Object.fromEntries(files),
  };
}
