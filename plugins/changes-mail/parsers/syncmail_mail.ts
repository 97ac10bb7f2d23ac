import {
  type CommitMail,
  defineMailParser,
  type IncomingChange,
  UserError,
  z,
} from 'millwright/sdk';
import { logIn, loginOf, revisionAt } from './cvs_parts.ts';
import { linesAfter, linesUntil, valueIn } from './lines.ts';

const LIST = /^(Modified|Added|Removed) Files:$/;

/** The mail of `syncmail` for CVS: one for each folder of a commit. */
export const SyncmailMail = defineMailParser({
  type: 'SyncmailMail',
  options: z.object({}),
  parse: parseSyncmail,
});

export function parseSyncmail(mail: CommitMail): IncomingChange[] | undefined {
  const head = linesUntil(mail.lines, (line) => line === 'Log Message:');
  if (!head.find(Boolean)?.startsWith('Update of ')) return undefined;
  const start = head.findIndex((line) => LIST.test(line));
  // So it is for a new folder, and for an import.
  if (start === -1) return [];
  // The body's path starts at the server's root; only the subject has it from the repository's.
  const folder = /^(?:\[[^\]]*\] *)*(\S+)/.exec(mail.subject)?.[1];
  if (folder === undefined) throw new UserError('its subject does not name the folder');
  const listed = head.slice(start);
  const names = listed
    .filter((line) => !LIST.test(line) && !/^ +(Tag:|No tag$)/.test(line))
    .flatMap((line) => line.split(/\s+/).filter(Boolean));
  return [
    {
      author: loginOf(mail),
      revision: revisionAt(mail.date),
      when: mail.date,
      branch: valueIn(listed, /^ +Tag: *(\S+)/),
      comments: logIn(linesAfter(mail.lines, 'Log Message:')),
      files: names.map((name) => `${folder}/${name}`),
      source: 'cvs',
    },
  ];
}
