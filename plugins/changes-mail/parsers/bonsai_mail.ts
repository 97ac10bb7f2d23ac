import {
  type CommitMail,
  defineMailParser,
  type IncomingChange,
  UserError,
  z,
} from 'millwright/sdk';
import { linesUntil, messageIn } from './lines.ts';

/** The mail that Bonsai's loginfo script sends: a line of fields for each file, then the message. */
export const BonsaiMail = defineMailParser({
  type: 'BonsaiMail',
  options: z.object({}),
  parse: parseBonsaiMail,
});

export function parseBonsaiMail({ lines }: CommitMail): IncomingChange[] | undefined {
  const head = linesUntil(lines, (line) => line === 'LOGCOMMENT');
  if (head.length === lines.length) return undefined;
  const rest = lines.slice(head.length + 1);
  const comments = messageIn(linesUntil(rest, (line) => line === ':ENDLOGCOMMENT'));
  const byBranch = new Map<string, IncomingChange & { files: string[] }>();
  for (const [index, line] of head.entries()) {
    if (line === '') continue;
    const [_what, time = '', author, _root, folder, file, _version, _sticky, branch = ''] =
      line.split('|');
    if (file === undefined || !/^\d+$/.test(time)) {
      throw new UserError(`line ${index + 1} is not "type|time|user|root|folder|file|…"`);
    }
    if (file === '') continue;
    const change = byBranch.get(branch) ?? {
      author: author || 'unknown',
      when: Number(time),
      branch: branch || null,
      comments,
      files: [] as string[],
      source: 'cvs',
    };
    change.files.push(folder ? `${folder}/${file}` : file);
    byBranch.set(branch, change);
  }
  return [...byBranch.values()];
}
