import {
  type CommitMail,
  commitId,
  defineMailParser,
  type IncomingChange,
  isNoCommit,
  splitRef,
  UserError,
  z,
} from 'millwright/sdk';
import { filesInDiff } from './files_in_diff.ts';
import { linesAfter, linesUntil, messageIn, valueIn, zonedTime } from './lines.ts';

/** The mail of git's `post-receive-email` and of git-multimail. */
export const GitMail = defineMailParser({
  type: 'GitMail',
  options: z.object({}),
  parse: parseGitMail,
});

function parseGitMail(mail: CommitMail): IncomingChange[] | undefined {
  const { headers, lines } = mail;
  const name = headers.get('x-git-refname');
  if (name === undefined) return undefined;
  const id = headers.get('x-git-rev') ?? headers.get('x-git-newrev') ?? '';
  if (!commitId.safeParse(id).success) {
    throw new UserError('neither X-Git-Rev nor X-Git-Newrev holds a commit id');
  }
  const ref = splitRef(name);
  if (ref === undefined || isNoCommit(id)) return [];
  // git-multimail follows such a summary with a mail for each commit.
  if (!headers.has('x-git-rev') && lines.some((line) => /^ +new {2}\s*[0-9a-f]{7,} /.test(line)))
    return [];
  const revision = (ref.isTag && valueIn(lines, /^ +tagging +([0-9a-f]{40,64}) /)) || id;
  const commits = commitsIn(lines);
  const head = commits.find((commit) => commit.revision === revision) ?? bareCommit(mail, revision);
  const isAlone = ref.isTag || isNoCommit(headers.get('x-git-oldrev') ?? '');
  const earlier = isAlone ? [] : commits.filter((commit) => commit !== head).reverse();
  // By default post-receive-email lists the files of the whole push only.
  const summary = filesInDiff(linesAfter(lines, 'Summary of changes:'));
  return [...earlier, head].map((commit) => ({
    ...commit,
    ...(commit === head && !commit.files?.length && { files: summary }),
    branch: ref.name,
    category: ref.isTag ? 'tag' : undefined,
    project: headers.get('x-git-repo'),
    source: 'git',
  }));
}

/** For a ref that now points at a commit which an earlier mail described. */
function bareCommit({ from, subject, date }: CommitMail, revision: string): IncomingChange {
  return { author: from.address || 'unknown', revision, comments: subject, when: date };
}

/** What `git log` printed, newest first. */
function commitsIn(all: readonly string[]): IncomingChange[] {
  const lines = linesUntil(all, (line) => line === 'Summary of changes:');
  const starts = [...lines.keys()].filter((at) =>
    /^commit [0-9a-f]{40,64}\b/.test(lines[at] ?? ''),
  );
  return starts.map((start, index) => {
    const entry = lines.slice(start, starts[index + 1]);
    const head = linesUntil(entry, (line) => line === '');
    const rest = entry.slice(head.length);
    const message = linesUntil(rest, (line) => line !== '' && !line.startsWith('    '));
    return {
      revision: valueIn(head, /^commit (\w+)/),
      author: valueIn(head, /^Author: (.+)/) ?? 'unknown',
      when: zonedTime(valueIn(head, /^(?:Author)?Date: (.+)/)),
      comments: messageIn(message.map((line) => line.slice(4))),
      files: filesInDiff(rest.slice(message.length)),
    };
  });
}
