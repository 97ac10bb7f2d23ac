import { join } from 'node:path';
import { stateDirOf } from '../plugin/mod.ts';

/** Where a master that runs in the background writes its own log. */
export function masterLogFile(basedir: string): string {
  return join(stateDirOf(basedir), 'master.log');
}
