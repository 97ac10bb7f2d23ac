import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { UserError } from 'millwright/sdk/protocol';
import { bootId, startOf } from './process_table.ts';

/**
 * Takes a basedir for this process, by a file in the agent's folder there, and returns a function
 * that gives it up. Each agent leaves its claim before it looks for others, so two never both win.
 */
export function lockBasedir(folder: string): () => void {
  const claimOf = (pid: number): string | undefined => {
    const start = startOf(pid);
    return start === undefined
      ? undefined
      : `${pid}.${bootId()}-${start}.lock`.replace(/[ :]/g, '');
  };
  const own = claimOf(process.pid) ?? `${process.pid}.lock`;
  const unlock = (): void => rmSync(join(folder, own), { force: true });
  writeFileSync(join(folder, own), '');
  for (const name of readdirSync(folder).filter((it) => /^\d+\..*lock$/.test(it) && it !== own)) {
    const pid = Number.parseInt(name, 10);
    if (claimOf(pid) === name) {
      unlock();
      throw new UserError(
        `another agent (pid ${pid}) is using ${dirname(folder)}. Give each a basedir of its own.`,
      );
    }
    rmSync(join(folder, name), { force: true });
  }
  return unlock;
}
