import { existsSync } from 'node:fs';
import { cp, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { UserError } from 'millwright/sdk';
import { askTool, asNothing, runTool } from './run_tool.ts';
import type { TreeReader } from './working_tree.ts';

type Git = (...args: string[]) => Promise<string>;

/** Each of these overrides a setting with which the diff would not apply. */
const PLAIN_DIFF = [
  '--binary',
  '--no-color',
  '--no-ext-diff',
  '--no-textconv',
  '--no-renames',
  '--unified=3',
  '--src-prefix=a/',
  '--dst-prefix=b/',
  '--submodule=short',
  '--ignore-submodules=dirty',
];

export const readGitTree: TreeReader = async (cwd, { branch, baserev, trackedOnly }) => {
  const git: Git = (...args) => askTool(['git', ...args], { cwd });
  const commitOf = (name: string) =>
    git('rev-parse', '--verify', '--quiet', `${name}^{commit}`).catch(asNothing);
  await git('rev-parse', '--git-dir');
  if ((await commitOf('HEAD')) === undefined) throw new UserError('this repository has no commit');
  const published = await publishedBase(git, branch);
  const revision = await commitOf(baserev ?? published.revision);
  if (revision === undefined) throw new UserError(`--baserev: git knows no commit "${baserev}"`);
  const others = trackedOnly ? '' : await git('ls-files', '-z', '--others', '--exclude-standard');
  // An entry that ends in a slash is a repository of its own.
  const untracked = others.split('\0').filter((path) => path !== '' && !path.endsWith('/'));

  // New files are announced in a copy of the index, so that the user's own stays as it is.
  const scratch = await mkdtemp(join(tmpdir(), 'millwright-try-'));
  try {
    const env = { GIT_INDEX_FILE: join(scratch, 'index'), GIT_LITERAL_PATHSPECS: '1' };
    const index = resolve(cwd, await git('rev-parse', '--git-path', 'index'));
    if (existsSync(index)) await cp(index, env.GIT_INDEX_FILE, { preserveTimestamps: true });
    if (untracked.length > 0) {
      const add = [
        'git',
        'add',
        '--intent-to-add',
        '--pathspec-from-file=-',
        '--pathspec-file-nul',
      ];
      await runTool(add, { cwd, env, stdin: untracked.join('\0') });
    }
    const patch = await runTool(['git', 'diff', ...PLAIN_DIFF, revision, '--'], { cwd, env });
    return { branch: branch ?? published.branch, revision, patch, level: 1, untracked };
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
};

/** The newest commit behind HEAD that others have too, and its branch there. */
async function publishedBase(
  git: Git,
  wanted: string | undefined,
): Promise<{ revision: string; branch: string | undefined }> {
  const fullName = (name: string) =>
    git('rev-parse', '--symbolic-full-name', name).catch(asNothing);
  const remotes = (await git('remote')).split('\n').filter(Boolean);
  const current = await git('symbolic-ref', '--quiet', '--short', 'HEAD').catch(asNothing);
  const upstream = await fullName('@{upstream}');
  const guesses = wanted === undefined ? [current ?? 'HEAD', 'HEAD', 'main', 'master'] : [wanted];
  const preferred = [...remotes].sort((a, b) => Number(b === 'origin') - Number(a === 'origin'));
  const candidates = [
    ...(upstream && (wanted === undefined || upstream.endsWith(`/${wanted}`)) ? [upstream] : []),
    ...guesses.flatMap((name) => preferred.map((remote) => `refs/remotes/${remote}/${name}`)),
  ];
  for (const candidate of candidates) {
    const remote = remotes.find((it) => candidate.startsWith(`refs/remotes/${it}/`));
    const revision = remote && (await git('merge-base', 'HEAD', candidate).catch(asNothing));
    if (!revision) continue;
    const branch = (await fullName(candidate))?.slice(`refs/remotes/${remote}/`.length);
    return { revision, branch };
  }
  // With no branch elsewhere to go by, this repository is taken for the one that workers fetch.
  const forked = wanted && (await git('merge-base', 'HEAD', wanted).catch(asNothing));
  return { revision: forked || 'HEAD', branch: current };
}
