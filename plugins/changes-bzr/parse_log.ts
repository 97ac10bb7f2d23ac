/** A revision as `brz log` tells it. */
export interface Revision {
  readonly revno: string;
  readonly id: string;
  /** Ids. A merge has more than one. */
  readonly parents: readonly string[];
  readonly author: string;
  readonly committer: string;
  readonly when: number;
  readonly comments: string;
  readonly files: readonly string[];
}

/** The flags of `brz log` whose output `parseLog` reads. */
export const LOG_FORMAT = [
  '--long',
  '--verbose',
  '--show-ids',
  '--levels=1',
  '--forward',
  '--timezone=utc',
];

const FILE_LISTS = ['added', 'removed', 'modified', 'renamed', 'copied', 'kind changed'];

/** Reads records of `name: value` lines, in which a message or a list of files is indented. */
export function parseLog(text: string): Revision[] {
  return text
    .split(/(?:^|\n)-{60}(?=\n)/)
    .slice(1)
    .map((record) => {
      const fields = [...record.matchAll(/\n(\w[\w -]*): ?([^\n]*)((?:\n {2}[^\n]*)*)/g)];
      const valuesOf = (name: string): string[] =>
        fields.filter((field) => field[1] === name).map((field) => field[2] ?? '');
      const linesOf = (name: string): string[] =>
        (fields.find((field) => field[1] === name)?.[3] ?? '').split('\n  ').slice(1);
      const [committer = 'unknown'] = valuesOf('committer');
      const [authors = committer] = valuesOf('author');
      return {
        revno: valuesOf('revno')[0]?.split(' ')[0] ?? '',
        id: valuesOf('revision-id')[0] ?? '',
        parents: valuesOf('parent'),
        author: authors.replace(/>, .*/s, '>'),
        committer,
        when: Date.parse(`${valuesOf('timestamp')[0]?.slice(4, 23).replace(' ', 'T')}Z`) / 1000,
        comments: linesOf('message').join('\n').trimEnd(),
        files: FILE_LISTS.flatMap((list) => linesOf(list).flatMap((line) => filesIn(list, line))),
      };
    });
}

/** A line ends in the file's id, and a name in a mark for a folder, a link or a change of mode. */
function filesIn(list: string, line: string): string[] {
  const entry = line.slice(0, line.lastIndexOf(' ')).trimEnd();
  if (list === 'kind changed') return [entry.replace(/ \([\w -]+ => [\w -]+\)$/, '')];
  const names = list === 'renamed' || list === 'copied' ? entry.split(' => ') : [entry];
  return names.map((name) => name.replace(/[/@*]$/, ''));
}
