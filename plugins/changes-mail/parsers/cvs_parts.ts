import { type CommitMail, UserError } from 'millwright/sdk';
import { linesUntil, messageIn } from './lines.ts';

/** CVS has no revision of a whole tree, so the time of the mail stands for one. */
export function revisionAt(time: number | undefined): string | null {
  const date = new Date((time ?? Number.NaN) * 1000);
  return Number.isNaN(date.getTime()) ? null : date.toISOString().slice(0, 19).replace('T', ' ');
}

/** A loginfo script mails under the committer's own login. */
export function loginOf({ from }: CommitMail): string {
  const [login] = from.address.split('@');
  if (!login) throw new UserError('it has no From header to name the author');
  return login;
}

/** A log message, which ends where the diffs, the links or a mailing list's footer begin. */
export function logIn(lines: readonly string[]): string {
  const end = /^(Index: |--- NEW FILE|--- .* DELETED ---$|ViewCVS links:$|_{40,}$)/;
  return messageIn(linesUntil(lines, (line) => end.test(line)));
}
