import { outputOf, type PostedChange, UsageError } from 'millwright/sdk';

/** The changes of a revision of the repository in this folder: one for each branch that it touches. */
export async function readSvnCommit(
  revision: string | undefined,
  signal: AbortSignal,
): Promise<PostedChange[]> {
  if (revision === undefined || !/^\d+$/.test(revision)) {
    throw new UsageError('--from svn needs --revision with a number');
  }
  // A hook has no locale, in which svnlook would spell out each letter beyond ASCII.
  const env = { LC_ALL: 'C.UTF-8' };
  const look = async (what: string): Promise<string> =>
    String(await outputOf(['svnlook', what, '--revision', revision, '.'], { env, signal }));
  const [info, changed] = await Promise.all([look('info'), look('changed')]);
  const [author, date = '', _length, ...message] = info.split('\n');
  const shared = {
    author: author || 'unknown',
    when: date.replace(/ \(.*/, '') || undefined,
    comments: message.join('\n').trimEnd(),
    src: 'svn',
  };
  return [...filesByBranch(changed)].map(([branch, files]) => ({ ...shared, branch, files }));
}

/** Splits the output of `svnlook changed` by the usual layout. A path outside it has no branch. */
export function filesByBranch(changed: string): Map<string | null, string[]> {
  const found = new Map<string | null, string[]>();
  for (const line of changed.split('\n')) {
    const path = line.slice(4);
    const [, branch = null, file = path] =
      /^((?:[^/]+\/)*?(?:trunk|(?:branches|tags)\/[^/]+))\/(.*)$/s.exec(path) ?? [];
    const isLayout = branch === null && /(^|\/)(branches|tags)\/$/.test(path);
    const isDeletedBranch = line.startsWith('D') && file === '';
    if (path === '' || isLayout || isDeletedBranch) continue;
    const files = found.get(branch) ?? [];
    if (file !== '') files.push(file);
    found.set(branch, files);
  }
  return found;
}
