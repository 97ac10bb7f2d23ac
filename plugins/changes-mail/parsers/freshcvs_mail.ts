import {
  type CommitMail,
  defineMailParser,
  type IncomingChange,
  UserError,
  z,
} from 'millwright/sdk';
import { logIn } from './cvs_parts.ts';
import { linesAfter, linesUntil } from './lines.ts';

/** The mail of FreshCVS, from CVSToys. */
export const FreshCVSMail = defineMailParser({
  type: 'FreshCVSMail',
  options: z.object({}),
  parse: parseFreshCvsMail,
});

export function parseFreshCvsMail({ from, lines, date }: CommitMail): IncomingChange[] | undefined {
  if (!from.name.endsWith(' CVS')) return undefined;
  const files = linesUntil(linesAfter(lines, 'Modified files:'), (line) => line === '').map(
    (line) => line.replace(/( (\d[\d.]*|none)){2}$/i, ''),
  );
  if (files.length === 0) throw new UserError('it has no list of "Modified files:"');
  return [
    {
      author: from.name.slice(0, -' CVS'.length),
      when: date,
      comments: logIn(linesAfter(lines, 'Log message:')),
      files,
      source: 'cvs',
    },
  ];
}
