/**
 * A failure whose message tells the user all that they need. It is shown with no stack trace.
 *
 * @example
 * throw new UserError('port 8010 is in use. Stop what holds it, or change www.port.');
 */
export class UserError extends Error {
  override name = 'UserError';
}

/** A command was called wrongly. The exit status is 2. */
export class UsageError extends UserError {
  override name = 'UsageError';
}

/** No master runs in a basedir. */
export class NoMaster extends UserError {
  override name = 'NoMaster';
}

/** The message of anything that was thrown. */
export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message || thrown.name : String(thrown);
}

/** The message of a `UserError`, and the stack of any other error, which is somebody's bug. */
export function detailsOf(thrown: unknown): string {
  const hasUsefulStack = thrown instanceof Error && !(thrown instanceof UserError);
  return (hasUsefulStack && thrown.stack) || messageOf(thrown);
}

/** The `code` of a system error, such as `ENOENT`. */
export function codeOf(thrown: unknown): string | undefined {
  const hasCode = typeof thrown === 'object' && thrown !== null && 'code' in thrown;
  return hasCode && typeof thrown.code === 'string' ? thrown.code : undefined;
}
