import {
  type CommitMail,
  defineMailParser,
  type IncomingChange,
  UserError,
  z,
} from 'millwright/sdk';
import { linesUntil, messageIn, valueIn, zonedTime } from './lines.ts';

const LIST = /^(Added|Modified|Removed|Deleted|Replaced):$/;
const DIFF = /^(Added|Modified|Deleted|Copied|Index|Property changes on): \S/;

/** The mail of Subversion's `commit-email.pl` and `mailer.py`. */
export const SVNMail = defineMailParser({
  type: 'SVNMail',
  options: z.object({}),
  parse: parseSvnMail,
});

export function parseSvnMail({ lines, from }: CommitMail): IncomingChange[] | undefined {
  const head = linesUntil(lines, (line) => line === 'Log:');
  const revision = valueIn(head, /^New Revision: (\d+)\s*$/);
  if (revision === undefined) {
    return valueIn(head.slice(0, 5), /^Property Name: (.+)/) === undefined ? undefined : [];
  }
  const body = linesUntil(
    lines.slice(head.length + 1),
    (line, index) =>
      DIFF.test(line) &&
      [2, 3].some((ahead) => /^[=_]{60}/.test(lines[head.length + index + ahead] ?? '')),
  );
  // The lists come before the message or after it. Then the message may look like one itself,
  // and only the last paragraph that does is the real one.
  const listsAt = head.some((line) => LIST.test(line))
    ? -1
    : body.findLastIndex((line, index) => LIST.test(line) && !body[index - 1]);
  const files = filesIn(listsAt === -1 ? head : body.slice(listsAt));
  if (files.length === 0) throw new UserError(`revision ${revision} lists no files`);
  return [
    {
      author: valueIn(head, /^Author: (.*)/) || from.address || 'unknown',
      revision,
      comments: messageIn(listsAt === -1 ? body : body.slice(0, listsAt)),
      files,
      when: zonedTime(valueIn(head, /^Date: ([^(]+)/)),
      revlink: valueIn(head, /^URL: (\S+)/),
      source: 'svn',
    },
  ];
}

function filesIn(lines: readonly string[]): string[] {
  const start = lines.findIndex((line) => LIST.test(line));
  return linesUntil(start === -1 ? [] : lines.slice(start), (line) => line === '')
    .filter((line) => /^\s/.test(line) && !/^ {5,}- copied/.test(line))
    .map((line) => line.trim().replace(/ {3}\((contents, )?props changed\)$/, ''));
}
