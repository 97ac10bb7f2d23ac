import {
  type CommitMail,
  defineMailParser,
  type IncomingChange,
  UserError,
  z,
} from 'millwright/sdk';
import { loginOf, revisionAt } from './cvs_parts.ts';
import { linesAfter, linesUntil, messageIn, valueIn } from './lines.ts';

/** The mail of the loginfo script `buildbot_cvs_mail.py`. */
export const CVSMail = defineMailParser({
  type: 'CVSMail',
  options: z.object({}),
  parse: parseCvsMail,
});

export function parseCvsMail(mail: CommitMail): IncomingChange[] | undefined {
  const head = linesUntil(mail.lines, (line) => line === 'Log Message:');
  const field = (name: string): string | undefined => valueIn(head, new RegExp(`^${name}:(.+)`));
  const mode = field('Cvsmode');
  if (mode === undefined) return undefined;
  if (mode !== '1.11' && mode !== '1.12') {
    throw new UserError(`expected Cvsmode 1.11 or 1.12, got ${JSON.stringify(mode)}`);
  }
  // 1.11 writes "folder name,old,new …", and 1.12 "name old new …". A name may hold spaces.
  const listed = field('Files') ?? '';
  const folder = mode === '1.11' ? listed.split(' ', 1)[0] : field('Path');
  if (folder === undefined) throw new UserError('with Cvsmode 1.12, it needs a line "Path:"');
  const names =
    mode === '1.11'
      ? listed.slice(folder.length + 1).split(/(?:,(?:NONE|\d+\.[\d.]+)){2}(?: |$)/)
      : listed.split(/(?: (?:NONE|\d+\.[\d.]+)){2}(?: |$)/);
  // What follows the last pair of versions is no file, such as "- New directory".
  const files = names.slice(0, -1).map((name) => `${folder}/${name}`);
  if (files.length === 0) return [];
  return [
    {
      author: loginOf(mail),
      revision: revisionAt(mail.date),
      when: mail.date,
      branch: valueIn(head, /^ +Tag: *(\S+)/),
      comments: messageIn(linesAfter(mail.lines, 'Log Message:')),
      files,
      category: field('Category'),
      repository: field('CVSROOT'),
      project: field('Project'),
      source: 'cvs',
    },
  ];
}
