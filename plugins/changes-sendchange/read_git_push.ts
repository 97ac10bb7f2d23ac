import { isNoCommit, outputOf, type PostedChange, splitRef, UserError } from 'millwright/sdk';

const GIT_LOG = [
  'git',
  'log',
  '-z',
  '--format=%x00%H%x00%an <%ae>%x00%cn <%ce>%x00%ct%x00%B',
  '--encoding=UTF-8',
  '--no-show-signature',
  '--name-only',
  '--no-renames',
  '--root',
  '--diff-merges=first-parent',
];

/** The changes of a push, given the lines that git hands to a post-receive hook. */
export async function readGitPush(input: string, signal: AbortSignal): Promise<PostedChange[]> {
  const pushes: PostedChange[][] = [];
  for (const [index, line] of input.split('\n').entries()) {
    if (line.trim() === '') continue;
    const [, before, after, name] =
      /^([0-9a-f]{7,64}) ([0-9a-f]{7,64}) (\S+)$/.exec(line.trim()) ?? [];
    if (before === undefined || after === undefined || name === undefined) {
      throw new UserError(`line ${index + 1} of the input: expected "<old id> <new id> <ref>"`);
    }
    const ref = splitRef(name);
    if (ref === undefined || isNoCommit(after)) continue;
    const isAlone = ref.isTag || isNoCommit(before);
    const added = isAlone
      ? []
      : await log(signal, '--reverse', '--topo-order', `${before}..${after}`);
    const commits = added.length > 0 ? added : await log(signal, '-1', after);
    const shared = { branch: ref.name, src: 'git', ...(ref.isTag && { category: 'tag' }) };
    pushes.push(commits.map((commit) => ({ ...commit, ...shared })));
  }
  return pushes.flat();
}

async function log(signal: AbortSignal, ...revisions: string[]): Promise<PostedChange[]> {
  return parseGitLog(String(await outputOf([...GIT_LOG, ...revisions, '--'], { signal })));
}

/** Each commit is an empty field, five fields of its own, and one for each file. */
export function parseGitLog(output: string): PostedChange[] {
  const fields = output.split('\0');
  const commits: PostedChange[] = [];
  for (let start = 1; start + 5 < fields.length; ) {
    const [revision, author, committer, when, message = ''] = fields.slice(start, start + 5);
    const end = fields.indexOf('', start + 5);
    if (end === -1) break;
    const files = fields
      .slice(start + 5, end)
      .map((file, index) => (index === 0 ? file.slice(1) : file));
    commits.push({
      revision,
      author,
      committer,
      when: Number(when),
      comments: message.trimEnd(),
      files,
    });
    start = end + 1;
  }
  return commits;
}
