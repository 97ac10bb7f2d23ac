import { fileURLToPath } from 'node:url';
import { becomeScript } from './run_apart.js';

/** Whether `runApart` started this process. */
export const IS_APART = process.argv[1] === fileURLToPath(new URL('run_cli.js', import.meta.url));

/** Has the lean parent run a script, or runs it here if there is none. */
export function handOver(script: string, args: readonly string[]): Promise<never> {
  if (IS_APART && process.send) process.send([script, ...args], () => process.exit(0));
  else becomeScript(script, args);
  // Node takes a promise that never settles for a failure, unless it is told otherwise.
  process.exitCode = 0;
  return new Promise(() => {});
}
