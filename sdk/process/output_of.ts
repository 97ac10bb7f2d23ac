import { basename } from 'node:path';
import { UserError } from '../plugin/mod.ts';
import { type ProgramOptions, runProgram } from './run_program.ts';

const KEPT_ERROR_BYTES = 1000;

/**
 * Like `runProgram`, for a tool that must succeed: returns its standard output, or throws a
 * `UserError` with the end of its standard error. The arguments appear in no message.
 *
 * @example
 * const tip = String(await outputOf(['hg', 'identify', '--id'], { cwd, signal })).trim();
 */
export async function outputOf(
  command: readonly string[],
  options: Omit<ProgramOptions, 'onStderr'>,
): Promise<Buffer> {
  let tail = Buffer.alloc(0);
  const onStderr = (bytes: Buffer): void => {
    tail = Buffer.concat([tail, bytes]).subarray(-KEPT_ERROR_BYTES);
  };
  const { status, signal, stdout } = await runProgram(command, { ...options, onStderr });
  if (status === 0) return stdout;
  const ending = status === null ? `was ended by ${signal}` : `failed with status ${status}`;
  const said = tail.toString().trim().replace(/\s+/g, ' ');
  throw new UserError(`${basename(command[0] ?? '')} ${ending}${said && `: ${said}`}`);
}
