import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { changeSourceContract, configErrors, startPoller } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { gitRepository } from '../../test/test_support/repositories.ts';
import { GitPoller } from './mod.ts';

changeSourceContract('GitPoller', () => {
  const { url, commit } = gitRepository();
  return { poller: GitPoller({ repoUrl: url, branch: 'main' }), commit, storage: url };
});

async function watch(options = {}, prepare = (_repository) => {}) {
  const repository = gitRepository();
  const base = [repository.commit({ a: '1' }), repository.commit({ a: '2' })];
  prepare(repository);
  const poller = await startPoller(
    GitPoller({ repoUrl: repository.url, workdir: 'mirrors', ...options }),
  );
  const mirrors = join(poller.master.basedir, 'mirrors');
  async function news() {
    const changes = await poller.poll();
    expect(await poller.problem()).toBeNull();
    return changes.map(({ branch, revision }) => [branch, revision]);
  }
  const mirror = () => join(mirrors, readdirSync(mirrors)[0]);
  return { ...repository, ...poller, base, news, mirror };
}

/** Writes commits onto main as bytes, which is quick and lets them be as odd as need be. */
function importCommits({ path, env }, commits) {
  const stream = commits.map(
    ({ message, file }, index) =>
      `commit refs/heads/main\ncommitter D <d@example.org> ${1_700_000_000 + index} +0000\n` +
      `data ${message.length}\n${message}\n${index === 0 ? 'from refs/heads/main^0\n' : ''}` +
      `M 644 inline ${file}\ndata 5\n${String(index).padStart(5)}\n`,
  );
  const input = Buffer.from(stream.join(''), 'latin1');
  execFileSync('git', ['fast-import', '--quiet'], {
    cwd: path,
    env: { ...process.env, ...env },
    input,
  });
}

test.each([
  [{}, ['main']],
  [{ branch: 'next' }, ['next']],
  [{ branches: ['next', 'refs/heads/main', 'absent'] }, ['next', 'main']],
  [{ branches: true }, ['main', '-dash', 'next']],
  [{ branches: ['-dash'] }, ['-dash']],
  [{ branches: async (ref) => /next|pull/.test(ref) }, ['next', 'refs/pull/1/head']],
])('%j watches %j', async (options, branches) => {
  const refs = ['refs/heads/main', 'refs/heads/next', 'refs/heads/-dash', 'refs/pull/1/head'];
  const { run, news, base } = await watch(options, ({ run }) => {
    for (const ref of refs) run('update-ref', ref, 'HEAD');
  });
  for (const ref of refs) {
    run('update-ref', ref, run('commit-tree', '-p', base[1], '-m', ref, 'HEAD^{tree}'));
  }
  expect((await news()).map(([branch]) => branch)).toEqual(branches);
});

test('goes on after a force push, a deletion, and a name that becomes a folder', async () => {
  const { run, commit, news, base } = await watch({ branches: true }, ({ run }) =>
    run('branch', 'fix'),
  );
  run('reset', '--hard', base[0]);
  const rewritten = [commit({ b: '1' }), commit({ b: '2' })];
  expect(await news()).toEqual(rewritten.map((revision) => ['main', revision]));
  run('branch', '-D', 'fix');
  expect(await news()).toEqual([]);
  run('checkout', '-b', 'fix/one');
  const revision = commit({ c: '1' });
  expect(await news()).toEqual([['fix/one', revision]]);
});

test('a branch that did not exist yet brings its own commits, and not the history', async () => {
  const { run, commit, news } = await watch({ branches: ['later'] });
  run('checkout', '-b', 'later');
  const revisions = [commit({ b: '1' }), commit({ b: '2' })];
  expect(await news()).toEqual(revisions.map((revision) => ['later', revision]));
});

test('a branch that a reconfiguration adds brings no history', async () => {
  const { url, master, news, commit } = await watch({ branch: 'main' }, ({ run, commit }) => {
    run('checkout', '-b', 'old');
    commit({ b: '1' });
  });
  await master.reconfigure({ changeSources: [GitPoller({ repoUrl: url, branches: true })] });
  expect(await news()).toEqual([]);
  const revision = commit({ b: '2' });
  expect(await news()).toEqual([['old', revision]]);
});

test('a new branch does not take the commits of the one that it grew from', async () => {
  const { run, commit, news } = await watch({ branches: ['topic', 'main'] });
  const onMain = commit({ b: '1' });
  run('checkout', '-b', 'topic');
  const onTopic = commit({ b: '2' });
  expect(await news()).toEqual([
    ['main', onMain],
    ['topic', onTopic],
  ]);
});

test.each([true, false])('buildPushesWithNoCommits: %s', async (buildPushesWithNoCommits) => {
  const { run, news, base } = await watch({ branches: true, buildPushesWithNoCommits });
  for (const [branch, revision] of [
    ['at-tip', base[1]],
    ['below', base[0]],
    ['below', base[1]],
    ['at-tip', base[0]],
  ]) {
    run('branch', '--force', branch, revision);
    expect(await news()).toEqual(buildPushesWithNoCommits ? [[branch, revision]] : []);
  }
  expect(await news()).toEqual([]);
});

test('onlyTags makes one change for each new tag of a commit', async () => {
  const { run, commit, news, base } = await watch({ onlyTags: true }, ({ run }) =>
    run('tag', 'v0'),
  );
  commit({ b: '1' });
  const revision = commit({ b: '2' });
  run('tag', '--annotate', '--message=One', 'v1');
  run('tag', 'v0.1', base[0]);
  run('tag', 'tree', 'HEAD^{tree}');
  expect(await news()).toEqual([
    ['refs/tags/v0.1', base[0]],
    ['refs/tags/v1', revision],
  ]);
  expect(await news()).toEqual([]);
});

test('a merge is one change, with all the files that it brings, whatever their names', async () => {
  const { run, commit, poll } = await watch();
  const names = ['\nfirst', '"quoted"', '-rf', 'back\\slash', 'tab\there', '日本/語'];
  run('checkout', '-b', 'topic');
  commit(Object.fromEntries(names.map((name) => [name, name])));
  run('mv', 'a', 'z');
  commit({});
  run('checkout', 'main');
  commit({}, { message: 'Empty' });
  run('merge', '--no-ff', '--message=Merge', 'topic');
  const changes = await poll();
  expect(changes.map(({ comments, files }) => [comments, files.toSorted()])).toEqual([
    ['Empty', []],
    ['Merge', [...names, 'a', 'z'].sort()],
  ]);
  expect(changes[1].committer).toBe('Developer <developer@example.org>');
});

test.each([true, false])('reads another encoding; useTimestamps: %s', async (useTimestamps) => {
  const repository = await watch({
    encoding: 'latin1',
    useTimestamps,
    category: ({ files }) => files[0],
  });
  importCommits(repository, [{ message: 'Größe', file: 'é.c' }]);
  const [change] = await repository.poll();
  expect(change).toMatchObject({ comments: 'Größe', files: ['é.c'], category: 'é.c' });
  expect(change.when === 1_700_000_000).toBe(useTimestamps);
});

test('stores a push of 5,000 commits in order, and cuts one beyond maxCommits', async () => {
  const repository = await watch({ maxCommits: 5000 });
  importCommits(
    repository,
    Array.from({ length: 5002 }, (_, index) => ({ message: `${index}`, file: 'f' })),
  );
  const comments = (await repository.poll()).map((change) => change.comments);
  expect(comments).toEqual(Array.from({ length: 5000 }, (_, index) => `${index + 2}`));
  expect(repository.master.log.join('\n')).toContain(
    'main has more new commits than maxCommits, 5000',
  );
});

test('with the mirror and the former tip both gone, the new tip is the one change', async () => {
  const { run, commit, news, base, mirror } = await watch();
  rmSync(mirror(), { recursive: true });
  run('reset', '--hard', base[0]);
  const revision = commit({ b: '1' });
  expect(await news()).toEqual([['main', revision]]);
});

test('recovers from locks that a killed git left, and from a damaged mirror', async () => {
  const { commit, news, poll, mirror } = await watch();
  const [ref] = readdirSync(join(mirror(), 'refs/watched'));
  writeFileSync(join(mirror(), 'refs/watched', `${ref}.lock`), '');
  const first = commit({ b: '1' });
  expect(await news()).toEqual([['main', first]]);
  writeFileSync(join(mirror(), 'HEAD'), 'rubbish');
  const second = commit({ b: '2' });
  expect(await poll()).toEqual([]);
  expect(await news()).toEqual([['main', second]]);
});

test('polls a shallow clone', async () => {
  const { url, path, commit, run } = gitRepository();
  commit({ a: '1' });
  commit({ a: '2' });
  const clone = join(path, '../shallow');
  run('clone', '--depth=1', `file://${url}`, clone);
  const { poll, master } = await startPoller(
    GitPoller({ repoUrl: clone, branches: true, buildPushesWithNoCommits: true }),
  );
  const revisions = [commit({ a: '3' }), commit({ a: '4' })];
  run('-C', clone, 'pull');
  expect((await poll()).map(({ revision }) => revision)).toEqual(revisions);
  run('-C', clone, 'branch', 'oldest', 'HEAD~2');
  expect(await poll()).toMatchObject([{ branch: 'oldest' }]);
  expect(master.log.join()).not.toContain('warn');
});

test('polls a repository with SHA-256 names', async () => {
  const { path, run } = gitRepository();
  const repoUrl = join(path, '../wide');
  run('init', '--object-format=sha256', repoUrl);
  const { poll } = await startPoller(GitPoller({ repoUrl }));
  run('-C', repoUrl, 'commit', '--allow-empty', '--message=One');
  expect(await poll()).toMatchObject([{ revision: run('-C', repoUrl, 'rev-parse', 'HEAD') }]);
});

test('a function in branches that throws is reported', async () => {
  const { problem } = await watch({ branches: (ref) => ref.nope() });
  expect(await problem()).toContain('the function in branches failed for refs/heads/main');
});

test.each([
  [{ repoUrl: '--upload-pack=x' }, 'repoUrl: must not begin with "-"'],
  [{ repoUrl: 'https://ci:a/b@example.org/x' }, 'repoUrl: seems to have a "/" in its password'],
  [{ repourl: 'x' }, 'repourl: unknown option. Did you mean "repoUrl"?'],
  [{ repoUrl: 'x', branch: 'a', branches: true }, 'branch: cannot be given together with branches'],
  [{ repoUrl: 'x', branch: 'a', onlyTags: true }, 'onlyTags: cannot be given together with branch'],
  [{ repoUrl: 'x', encoding: 'klingon' }, 'encoding: is no known encoding'],
])('refuses %j', async (options, message) => {
  const errors = await configErrors({ changeSources: [{ type: 'GitPoller', ...options }] });
  expect(errors).toEqual([expect.stringContaining(`changeSources[0].${message}`)]);
});
