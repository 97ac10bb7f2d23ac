import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { scratchFolder, writeFiles } from 'millwright/sdk/testing';

/** Files to write by their paths. Null deletes one. */
type Edits = Readonly<Record<string, string | Uint8Array | null>>;

interface CommitDetails {
  readonly message?: string;
  /** Such as `Developer <developer@example.org>`. CVS always records the system's user. */
  readonly author?: string;
}

/** A real repository in a scratch folder, which is removed when the test ends. */
export interface ScratchRepository {
  /** What a step or a poller is given. */
  readonly url: string;
  /** The working copy in which `commit` and `run` act. */
  readonly path: string;
  /** Keeps the machine's own configuration away from the tool. Pass it to a step as `env`. */
  readonly env: Readonly<Record<string, string>>;
  /** Runs the tool, and returns its trimmed output. */
  run(...args: string[]): string;
  /** Commits on the current branch, and returns the revision. */
  commit(edits: Edits, details?: CommitDetails): string;
}

export const AUTHOR = 'Developer <developer@example.org>';

function bench(program: string, settings: Record<string, string> = {}) {
  const root = scratchFolder();
  const [home, path] = [join(root, 'home'), join(root, 'work')];
  for (const folder of [home, path]) mkdirSync(folder);
  const env = { HOME: home, XDG_CONFIG_HOME: home, LC_ALL: 'C.UTF-8', TZ: 'UTC', ...settings };
  const exec = (file: string, args: string[], cwd = path): string =>
    execFileSync(file, args, {
      cwd,
      env: { PATH: process.env.PATH, ...env },
      encoding: 'utf8',
      stdio: 'pipe',
    }).trim();
  /** Applies edits, and tells which files came and went. */
  const edit = (edits: Edits) => {
    const names = Object.keys(edits);
    const added = names.filter((name) => edits[name] !== null && !existsSync(join(path, name)));
    for (const [name, content] of Object.entries(edits)) {
      if (content === null) rmSync(join(path, name), { recursive: true });
      else writeFiles(path, { [name]: content });
    }
    return { added, removed: names.filter((name) => edits[name] === null) };
  };
  return { root, path, env, exec, edit, run: (...args: string[]) => exec(program, args) };
}

/** An empty Git repository on the branch `main`. Its `url` is its folder. */
export function gitRepository(): ScratchRepository {
  const { path, env, edit, run } = bench('git', {
    GIT_CONFIG_NOSYSTEM: '1',
    GIT_CONFIG_GLOBAL: '/dev/null',
    GIT_AUTHOR_NAME: 'Developer',
    GIT_AUTHOR_EMAIL: 'developer@example.org',
    GIT_COMMITTER_NAME: 'Developer',
    GIT_COMMITTER_EMAIL: 'developer@example.org',
  });
  run('init', '--quiet', '--template=', '--initial-branch=main');
  const commit = (edits: Edits, { message = 'Edit', author = AUTHOR }: CommitDetails = {}) => {
    edit(edits);
    run('add', '--all', '--force');
    run('commit', '--quiet', '--allow-empty', `--author=${author}`, `--message=${message}`);
    return run('rev-parse', 'HEAD');
  };
  return { url: path, path, env, run, commit };
}

/** An empty Subversion repository. `path` is a checkout of its root, and `store` its own folder. */
export function svnRepository(): ScratchRepository & { readonly store: string } {
  const { root, path, env, exec, edit, run } = bench('svn');
  const store = join(root, 'store');
  const url = pathToFileURL(store).href;
  exec('svnadmin', ['create', store]);
  run('checkout', url, '.');
  const commit = (edits: Edits, { message = 'Edit', author = 'developer' }: CommitDetails = {}) => {
    run('update');
    const { removed } = edit(edits);
    if (removed.length > 0) run('delete', '--', ...removed.map((name) => `${name}@`));
    run('add', '--force', '--no-ignore', '.');
    run('commit', '--username', author, '--message', message);
    return exec('svnlook', ['youngest', store]);
  };
  return { url, path, store, env, run, commit };
}

/** An empty Mercurial repository on the branch `default`. Its `url` is its folder. */
export function hgRepository(): ScratchRepository {
  const { path, env, edit, run } = bench('hg', { HGRCPATH: '', HGENCODING: 'utf-8' });
  run('init');
  const commit = (edits: Edits, { message = 'Edit', author = AUTHOR }: CommitDetails = {}) => {
    edit(edits);
    // With --debug it prints the new revision, which saves starting hg once more.
    const said = run('commit', '--debug', '--addremove', '--user', author, '--message', message);
    return /^committed changeset \d+:(\w+)$/m.exec(said)?.[1] ?? '';
  };
  return { url: path, path, env, run, commit };
}

/** An empty Bazaar branch, made by `brz`. Its `url` is its folder, and revisions are numbers. */
export function bzrRepository(): ScratchRepository {
  const { path, env, edit, run } = bench('brz', { BRZ_EMAIL: AUTHOR, BRZ_PLUGIN_PATH: '-site' });
  run('init', '--quiet');
  const commit = (edits: Edits, { message = 'Edit', author = AUTHOR }: CommitDetails = {}) => {
    const { added } = edit(edits);
    if (added.length > 0) run('add', '--quiet', '--', ...added);
    run('commit', '--quiet', '--author', author, '--message', message);
    return run('revno');
  };
  return { url: path, path, env, run, commit };
}

/** An empty Darcs repository. Its `url` is its folder, and a revision is the hash of a patch. */
export function darcsRepository(): ScratchRepository {
  const { path, env, edit, run } = bench('darcs');
  run('initialize');
  const commit = (edits: Edits, { message = 'Edit', author = AUTHOR }: CommitDetails = {}) => {
    edit(edits);
    run(
      'record',
      '--all',
      '--look-for-adds',
      '--ignore-times',
      '--author',
      author,
      '--name',
      message,
    );
    return /^patch (\w+)/.exec(run('log', '--last=1'))?.[1] ?? '';
  };
  return { url: path, path, env, run, commit };
}

/**
 * A CVS repository with the empty module `project`. Its `url` is the CVSROOT. CVS has no revision of
 * a whole tree, so `commit` answers a time just after the commit, and takes a second or two.
 */
export function cvsRepository(): ScratchRepository {
  const { root, path, env, exec, edit, run } = bench('cvs');
  const url = join(root, 'store');
  run('-d', url, 'init');
  mkdirSync(join(url, 'project'));
  exec('cvs', ['-d', url, 'checkout', '-d', 'work', 'project'], root);
  const commit = (edits: Edits, { message = 'Edit' }: CommitDetails = {}) => {
    const { added, removed } = edit(edits);
    const folders = added.flatMap((name) =>
      [...name.matchAll(/\//g)].map(({ index }) => name.slice(0, index)),
    );
    for (const folder of new Set(folders)) {
      if (!existsSync(join(path, folder, 'CVS'))) run('add', folder);
    }
    if (added.length > 0) run('add', '--', ...added);
    if (removed.length > 0) run('remove', '--', ...removed);
    run('commit', '-m', message);
    // CVS waits for the next second before it exits, so this is the last one that it could record.
    return `${new Date(Date.now() - 1000).toISOString().slice(0, 19).replace('T', ' ')} +0000`;
  };
  return { url, path, env, run, commit };
}
