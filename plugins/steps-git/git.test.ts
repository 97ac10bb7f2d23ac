import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { FAILURE } from 'millwright/sdk';
import { configErrors, writeFiles } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { gitRepository } from '../../test/test_support/repositories.ts';
import { Git } from './mod.ts';
import { gitScene } from './test_support/git_scene.ts';

test('ends on the named branch at the exact revision, in three commands', async () => {
  const { repository, first, second, bench, step, head } = await gitScene();
  await bench.succeeds(step());
  expect(head()).toEqual(['main', second]);

  repository.run('checkout', '-b', 'topic');
  const onTopic = repository.commit({ file: 'topic\n' });
  repository.commit({ file: 'later\n' });
  const build = await bench.succeeds(step(), { branch: 'topic', revision: onTopic });
  expect(head()).toEqual(['topic', onTopic]);
  expect(build.steps[0]?.headers.match(/\bgit (-c|[a-z])/g)).toHaveLength(3);
  expect(build.steps[0]?.summary).toBe(`checked out ${onTopic.slice(0, 12)}`);

  await bench.succeeds(step(), { branch: 'refs/heads/main', revision: first.slice(0, 8) });
  expect(head()).toEqual(['main', first]);
});

test('follows a force push, and a branch that takes the name of a folder of branches', async () => {
  const { repository, first, bench, step, head } = await gitScene();
  repository.run('branch', 'topic');
  await bench.succeeds(step(), { branch: 'topic' });
  bench.write({ product: '' });
  repository.run('branch', '--force', 'topic', first);
  await bench.succeeds(step(), { branch: 'topic' });
  expect(head()).toEqual(['topic', first]);

  repository.run('branch', '--move', 'topic', 'topic/één');
  await bench.succeeds(step(), { branch: 'topic/één' });
  expect([...head(), bench.read('product')]).toEqual(['topic/één', first, '']);

  const gone = await bench.build(step(), { branch: 'topic' });
  expect(gone.steps[0]?.summary).toContain('has no branch or tag "topic"');
});

test('takes tags and other refs for the branch, and names for the revision', async () => {
  const { repository, first, second, bench, step, head } = await gitScene();
  await bench.succeeds(step());
  repository.run('tag', '--annotate', '--message=v1', 'v1', first);
  repository.run('tag', 'main', first);
  repository.run('checkout', '--detach');
  const proposed = repository.commit({ file: 'proposed\n' });
  repository.run('update-ref', 'refs/pull/1/merge', proposed);
  repository.run('update-ref', 'refs/changes/01/1/2', first);
  const cases = [
    [{ branch: 'v1' }, ['', first]],
    [{ branch: 'refs/tags/v1', revision: repository.run('rev-parse', 'v1') }, ['', first]],
    [{ branch: 'refs/pull/1/merge' }, ['', proposed]],
    [{ branch: 'refs/changes/01/1/2', revision: first }, ['', first]],
    [{ branch: 'main' }, ['main', second]],
    [{ branch: 'main', revision: 'v1' }, ['main', first]],
    [{ branch: 'main', revision: 'HEAD' }, ['main', second]],
  ] as const;
  for (const [stamp, expected] of cases) {
    const { properties } = await bench.succeeds(step(), stamp);
    expect([stamp, head(), properties.got_revision]).toEqual([stamp, expected, expected[1]]);
  }
});

test('requireOnBranch refuses a revision of another branch, in a shallow clone too', async () => {
  const { repository, first, bench, step, head } = await gitScene();
  repository.run('checkout', '-b', 'topic');
  const elsewhere = repository.commit({ file: 'topic\n' });
  await bench.succeeds(step(), { branch: 'main', revision: elsewhere });
  for (const shallow of [false, true]) {
    const strict = step({ requireOnBranch: true, shallow });
    const refused = await bench.build(strict, { branch: 'main', revision: elsewhere });
    expect(refused.steps[0]?.summary).toContain(`"main" does not contain ${elsewhere}`);
    await bench.succeeds(strict, { branch: 'main', revision: first });
    expect(head()).toEqual(['main', first]);
  }
});

test('a shallow clone has little history, and still finds an old revision', async () => {
  const { repository, first, second, bench, step, git, head } = await gitScene();
  repository.commit({ file: 'three\n' });
  await bench.succeeds(step({ shallow: 2 }));
  expect(git('rev-list', '--count', 'HEAD')).toBe('2');
  const clobber = step({ shallow: true, mode: 'full', method: 'clobber', branch: 'main' });
  await bench.succeeds(clobber, { revision: second });
  expect([...head(), git('rev-list', '--count', 'HEAD')]).toEqual(['main', second, '1']);
  await bench.succeeds(clobber, { revision: first.slice(0, 10) });
  expect(head()).toEqual(['main', first]);
});

test('reference, origin, filters, config, tags and getDescription', async () => {
  const { repository, first, bench, step, git } = await gitScene();
  repository.run('config', 'uploadpack.allowFilter', 'true');
  repository.run('tag', 'v1', first);
  const options = {
    origin: 'upstream',
    filters: ['blob:none'],
    config: { 'core.autocrlf': true, 'a.b "c".d': 'e\\ "f"\n' },
    getDescription: { tags: true, abbrev: 0, exactMatch: false, match: 'v*' },
    tags: true,
  };
  const build = await bench.succeeds(step(options));
  expect(build.properties['commit-description']).toBe('v1');
  expect(bench.read('file')).toBe('two\r\n');
  expect(git('config', 'remote.upstream.partialCloneFilter')).toBe('blob:none');

  repository.run('tag', '--force', 'v1');
  const third = repository.commit({ file: 'three\n' });
  await bench.succeeds(step(options));
  expect(git('rev-parse', 'v1', 'upstream/main')).toBe(repository.run('rev-parse', 'v1', third));

  const borrowed = await bench.succeeds(step({ reference: repository.path, getDescription: true }));
  expect(bench.read('.git/objects/info/alternates')).toContain(repository.path);
  expect(borrowed.properties).not.toHaveProperty('commit-description');
});

test('recovers from locks and from damage, and never stays at the old revision', async () => {
  const { repository, bench, step, head } = await gitScene();
  await bench.succeeds(step());
  const harms = [
    () => bench.write({ '.git/refs/heads/main.lock': '', '.git/HEAD.lock': '' }),
    () => bench.write({ '.git/refs/remotes/origin/main.lock': '' }),
    () => bench.write({ '.git/index': 'garbage' }),
    () => rmSync(join(bench.tree, '.git/HEAD')),
    () => rmSync(join(bench.tree, '.git/objects'), { recursive: true }),
  ];
  for (const [index, harm] of harms.entries()) {
    harm();
    const revision = repository.commit({ file: `${index}\n` });
    await bench.succeeds(step());
    expect([...head(), bench.read('file')]).toEqual(['main', revision, `${index}\n`]);
  }
});

test('keeps the checkout while the remote is down, unless clobberOnFailure is set', async () => {
  const { repository, bench, step } = await gitScene();
  await bench.succeeds(step());
  bench.write({ product: '' });
  rmSync(join(repository.path, '.git'), { recursive: true });
  const { result, steps } = await bench.build(step({ branch: 'main', retryFetch: true }));
  expect([result, bench.read('product')]).toEqual([FAILURE, '']);
  expect(steps[0]?.headers.match(/ fetch /g)).toHaveLength(2);
  expect(steps[0]?.summary).toContain('does not appear to be a git repository');
  await bench.build(step({ clobberOnFailure: true }));
  expect(bench.read('product')).toBeNull();
});

test("leaves alone a repository that holds the worker's basedir", async () => {
  const outer = gitRepository();
  const before = outer.commit({ precious: 'committed\n' });
  writeFiles(outer.path, { precious: 'edited\n', untracked: '' });
  mkdirSync(join(outer.path, 'master'));
  const { bench, step } = await gitScene({ basedir: join(outer.path, 'master') });
  const full = step({ mode: 'full' });
  await bench.succeeds(full);
  expect(bench.tree.startsWith(outer.path)).toBe(true);
  for (const part of ['.git/HEAD', '.git']) {
    rmSync(join(bench.tree, part), { recursive: true });
    await bench.succeeds(full);
  }
  expect(outer.run('rev-parse', 'HEAD')).toBe(before);
  expect(outer.run('status', '--short')).toBe('M precious\n?? master/\n?? untracked');
});

test('submodules match the revision when one is added, moved to another URL or removed', async () => {
  const { repository, bench, step } = await gitScene();
  const allow = ['-c', 'protocol.file.allow=always'];
  const [inner, library, fork] = [gitRepository(), gitRepository(), gitRepository()];
  inner.commit({ 'inner.c': '' });
  library.run(...allow, 'submodule', 'add', inner.url, 'inner');
  library.commit({ 'lib.c': 'library\n' });
  fork.commit({ 'fork.c': '' });
  const options = { submodules: true, config: { 'protocol.file.allow': 'always' } };
  const filesAfter = async (more = {}, stamp = {}) => {
    await bench.succeeds(step({ ...options, ...more }), stamp);
    return bench.files('.git').filter((path) => !/^file$|\.gitmodules$/.test(path));
  };
  const pointAt = (url: string) => {
    repository.run('rm', '--force', '--ignore-unmatch', 'my lib');
    rmSync(join(repository.path, '.git/modules'), { recursive: true, force: true });
    repository.run(...allow, 'submodule', 'add', url, 'my lib');
    repository.commit({});
  };

  pointAt(library.url);
  const diff = '--- a/my lib/lib.c\t\n+++ b/my lib/lib.c\t\n@@ -1 +1 @@\n-library\n+patched\n';
  const patch = { body: Buffer.from(diff), level: 1 };
  expect(await filesAfter({}, { patch })).toEqual(['my lib/inner/inner.c', 'my lib/lib.c']);
  expect(bench.read('my lib/lib.c')).toBe('patched\n');
  bench.write({ 'my lib/inner/product': '' });
  expect(await filesAfter()).toEqual(['my lib/inner/inner.c', 'my lib/lib.c']);
  expect(bench.read('my lib/lib.c')).toBe('library\n');

  library.run('rm', '--force', 'inner');
  library.commit({});
  pointAt(library.url);
  expect(await filesAfter()).toEqual(['my lib/lib.c']);

  library.commit({ 'lib.c': 'newer\n' });
  pointAt(library.url);
  bench.write({ '.git/modules/my lib/index.lock': '' });
  await filesAfter();
  expect(bench.read('my lib/lib.c')).toBe('newer\n');

  bench.write({ product: '' });
  pointAt(fork.url);
  expect(await filesAfter()).toEqual(['my lib/fork.c', 'product']);
  fork.commit({ 'newer.c': '' });
  expect(await filesAfter({ remoteSubmodules: true })).toContain('my lib/newer.c');

  repository.run('rm', '--force', 'my lib');
  repository.commit({ 'my lib/vendored.c': '' });
  expect(await filesAfter()).toEqual(['my lib/vendored.c', 'product']);
});

test('refuses names that mean more in a refspec, and contradictory options', async () => {
  const { bench, step } = await gitScene();
  for (const stamp of [{ branch: 'a:refs/heads/b' }, { branch: '*' }, { revision: 'main~1' }]) {
    const [refused] = (await bench.build(step(), stamp)).steps;
    expect(refused?.summary).toContain('is no valid name in Git');
  }
  const steps = [Git({ method: 'export', sshHostKey: 'a', sshKnownHosts: 'b' })];
  const workers = [{ type: 'LocalWorker', name: 'local' }];
  const builders = [{ name: 'test', workerNames: ['local'], steps }];
  expect(await configErrors({ workers, builders })).toEqual([
    'builders[0].steps[0].method: Git has no such method. It has: fresh, clean, clobber, copy.',
    'builders[0].steps[0].sshHostKey: give either this or sshKnownHosts',
  ]);
});
