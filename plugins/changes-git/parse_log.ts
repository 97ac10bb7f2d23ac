import { isUtf8 } from 'node:buffer';
import { setImmediate as nextTurn } from 'node:timers/promises';
import iconv from 'iconv-lite';

/** A commit, in the words of a change. */
export interface Commit {
  readonly revision: string;
  readonly isRoot: boolean;
  readonly when: number;
  readonly author: string;
  readonly committer: string;
  readonly comments: string;
  readonly files: string[];
}

/** The flags of `git log` whose output `parseLog` reads, whatever the user's git configuration. */
export const LOG_FORMAT = [
  '-z',
  '--format=%x00%H%x00%P%x00%ct%x00%aN <%aE>%x00%cN <%cE>%x00%B',
  '--encoding=UTF-8',
  '--name-only',
  '--root',
  '--no-renames',
  '--no-show-signature',
  '--no-color',
  '--ignore-submodules=none',
  '--first-parent',
  '--diff-merges=first-parent',
];

const COMMITS_PER_TURN = 500;

/** Reads fields that each end in NUL. No file's name is empty, so an empty field begins a commit. */
export async function parseLog(output: Buffer, encoding: string): Promise<Commit[]> {
  let at = 0;
  function field(): string {
    const found = output.indexOf(0, at);
    const end = found < 0 ? output.length : found;
    const bytes = output.subarray(at, end);
    at = end + 1;
    return isUtf8(bytes) ? bytes.toString() : iconv.decode(bytes, encoding);
  }
  const commits: Commit[] = [];
  field();
  while (at < output.length) {
    const commit: Commit = {
      revision: field(),
      isRoot: field() === '',
      when: Number(field()),
      author: field(),
      committer: field(),
      comments: field().trimEnd(),
      files: [],
    };
    // A newline stands between the message and the files, if there are any.
    if (output[at] === 0x0a) at++;
    for (let file = field(); file !== ''; file = field()) commit.files.push(file);
    if (commits.push(commit) % COMMITS_PER_TURN === 0) await nextTurn();
  }
  return commits;
}
