import iconv from 'iconv-lite';
import { callback, renderable, repositoryUrl, sshOptions, z } from 'millwright/sdk';

const branchName = z.string().trim().min(1);

export const gitPollerOptions = sshOptions.extend({
  repoUrl: repositoryUrl,
  branches: z
    .union([
      z.array(branchName).min(1),
      z.literal(true),
      callback<(ref: string) => boolean | Promise<boolean>>(),
    ])
    .optional()
    .describe(
      'Names, `true` for all, or a test of a ref such as `refs/heads/main`. By default HEAD.',
    ),
  branch: branchName.optional().describe('The one branch to watch.'),
  onlyTags: z.boolean().default(false).describe('Watch all tags, and no branch.'),
  buildPushesWithNoCommits: z
    .boolean()
    .default(false)
    .describe('Make a change when a branch is created at, or moved to, a commit already seen.'),
  maxCommits: z
    .int()
    .positive()
    .default(10_000)
    .describe('Of a larger push to one branch, only the newest commits become changes.'),
  encoding: z
    .string()
    .refine((name): boolean => iconv.encodingExists(name), 'is no known encoding')
    .default('utf-8')
    .describe('For names, messages and paths that are not valid UTF-8.'),
  gitBin: z.string().min(1).default('git'),
  workdir: z.string().min(1).optional().describe('Holds the mirror. Pollers may share one.'),
  authCredentials: renderable(z.tuple([z.string(), z.string()]).optional()).describe(
    'The user and the password or token, for HTTP.',
  ),
});

/** The checked options of a `GitPoller`. */
export type GitPollerOptions = z.output<typeof gitPollerOptions>;
