import {
  type CommitMail,
  defineMailParser,
  type IncomingChange,
  UserError,
  z,
} from 'millwright/sdk';
import { linesAfter, linesUntil, messageIn, valueIn, zonedTime } from './lines.ts';

export const launchpadOptions = z.object({
  branchMap: z
    .record(z.string(), z.string())
    .default({})
    .describe("Branch names by Launchpad's names, with or without lp: in front."),
  defaultBranch: z.string().optional().describe('For the others. By default lp:<name>.'),
});

/** The mail that Launchpad sends to the subscribers of a Bazaar branch. */
export const LaunchpadMail = defineMailParser({
  type: 'LaunchpadMail',
  options: launchpadOptions,
  parse: parseLaunchpadMail,
});

export function parseLaunchpadMail(
  { subject, lines: all }: CommitMail,
  { branchMap, defaultBranch }: z.output<typeof launchpadOptions>,
): IncomingChange[] | undefined {
  const repository = /\[Branch ([^\]]{1,500})\]/.exec(subject)?.[1]?.trim();
  if (repository === undefined) return undefined;
  const lines = linesUntil(all, (line) => line.trimEnd() === '--');
  const revision = valueIn(lines, /^revno: ([\d.]+)/);
  // Subscribers also hear of a new name or status, and of revisions that were removed.
  if (revision === undefined) return [];
  const committer = valueIn(lines, /^committer: (.+)/);
  if (committer === undefined) throw new UserError(`revision ${revision} names no committer`);
  const section = (name: string): string[] =>
    linesUntil(linesAfter(lines, `${name}:`), (line) => /^\S/.test(line)).map((it) => it.slice(2));
  const branches = new Map(Object.entries(branchMap));
  const mapped = branches.get(repository) ?? branches.get(`lp:${repository}`);
  return [
    {
      author: valueIn(lines, /^author: (.+)/) ?? committer,
      committer,
      revision,
      when: zonedTime(valueIn(lines, /^timestamp: \w{3} (.+)/)),
      branch: mapped ?? defaultBranch ?? `lp:${repository}`,
      repository,
      comments: messageIn(section('message')),
      files: [
        ...['removed', 'added', 'modified'].flatMap(section),
        ...section('renamed').flatMap((line) => line.split(' => ')),
      ].filter(Boolean),
      source: 'bzr',
    },
  ];
}
