import { clientFlags, clientInput, type Flag, postedTime, z } from 'millwright/sdk';

/** The scripts in `hooks/`, by the tool that calls them. */
export const SCRIPTS = {
  git: 'git_post_receive.sh',
  hg: 'hg_changegroup.sh',
  svn: 'svn_post_commit.sh',
  bzr: 'bzr_plugin.py',
} as const;

export const flags: readonly Flag[] = [
  ...clientFlags,
  { usage: '-W, --who <author>', description: 'the author' },
  { usage: '--committer <name>', description: 'the committer' },
  { usage: '-b, --branch <branch>', description: 'the branch' },
  { usage: '-r, --revision <revision>', description: 'the revision' },
  { usage: '-c, --comments <text>', description: "the commit's message" },
  { usage: '-F, --logfile <file>', description: 'read the message from a file, or from "-"' },
  { usage: '-R, --repository <url>', description: 'the repository' },
  { usage: '-P, --project <name>', description: 'the project' },
  { usage: '-C, --category <name>', description: 'the category' },
  { usage: '--codebase <name>', description: 'the codebase' },
  { usage: '-p, --property <name=value>', description: 'set a property', repeatable: true },
  { usage: '-l, --revlink <url>', description: "the address of the revision's page" },
  { usage: '-w, --when <time>', description: 'seconds since 1970, or ISO 8601 with a zone' },
  { usage: '-s, --vc <system>', description: 'such as git; maps the author to a user' },
  {
    usage: '--from <source>',
    description:
      'read many changes: "git" (the input of a post-receive hook), "svn" (--revision of the repository in this folder) or "json" (one on each line of the input)',
  },
  { usage: '--print-hook <tool>', description: 'print the hook script for git, hg, svn or bzr' },
];

const text = z.string().optional();

// Buildbot writes a colon.
const property = z
  .string()
  .regex(/^[^=:]+[=:]/, 'expected name=value')
  .transform((given) => {
    const at = given.search(/[=:]/);
    return [given.slice(0, at), given.slice(at + 1)] as const;
  });

export const sendchangeInput = clientInput.extend({
  files: z.array(z.string()).default([]),
  who: text,
  committer: text,
  branch: text,
  revision: text,
  comments: text,
  logfile: text,
  repository: text,
  project: text,
  category: text,
  codebase: text,
  property: z.array(property).default([]),
  revlink: text,
  when: postedTime.optional(),
  vc: text,
  from: z.enum(['git', 'svn', 'json']).optional(),
  printHook: z.enum(['git', 'hg', 'svn', 'bzr']).optional(),
});

export type SendchangeInput = z.output<typeof sendchangeInput>;
