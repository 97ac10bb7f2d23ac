import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { requireProgram, scratchFolder, writeFiles } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { git, makeClone } from '../test_support/make_clone.ts';
import { readTree } from './read_tree.ts';

const all = { trackedOnly: false };

test('the diff of a git tree turns the published revision into that tree', async () => {
  const { origin, clone, base } = makeClone();
  git(clone, 'config', 'diff.noprefix', 'true');
  git(clone, 'config', 'color.ui', 'always');
  git(clone, 'switch', '-c', 'topic');
  writeFiles(clone, { 'src/main.c': 'two\n' });
  git(clone, 'commit', '-am', 'Unpublished');
  rmSync(join(clone, 'old.txt'));
  const logo = Uint8Array.of(0, 255, 13, 10, 0);
  writeFiles(clone, { 'новый файл*.txt': 'a\r\nb', 'logo.png': logo, empty: '', 'main.o': 'junk' });
  const status = git(clone, 'status', '--porcelain');

  const changes = await readTree(join(clone, 'src'), all);
  expect(changes).toMatchObject({ branch: 'main', revision: base, level: 1 });
  expect(git(clone, 'status', '--porcelain')).toBe(status);
  const tracked = await readTree(clone, { trackedOnly: true });
  expect(tracked.patch.toString().match(/^diff .*/gm)).toHaveLength(2);

  execFileSync('git', ['apply', '--index'], { cwd: origin, input: changes.patch, stdio: 'pipe' });
  git(clone, 'add', '--all');
  expect(git(origin, 'write-tree')).toBe(git(clone, 'write-tree'));
});

test('the base is on the upstream branch, or is HEAD where there is no remote', async () => {
  const { origin, clone, base } = makeClone();
  git(origin, 'switch', '-c', 'release/1');
  git(origin, 'commit', '--allow-empty', '-m', 'Release');
  const release = { branch: 'release/1', revision: git(origin, 'rev-parse', 'HEAD') };
  git(clone, 'fetch');
  git(clone, 'switch', '-c', 'fix', 'origin/release/1');
  expect(await readTree(clone, all)).toMatchObject(release);
  expect(await readTree(origin, all)).toMatchObject(release);
  expect(await readTree(clone, { ...all, branch: 'main' })).toMatchObject({ revision: base });
  await expect(readTree(clone, { ...all, baserev: 'nope' })).rejects.toThrow('no commit "nope"');
});

test('reads a tree of Mercurial', async (context) => {
  requireProgram(context, 'hg', 'mercurial');
  const cwd = scratchFolder({ f: 'one\n' });
  const script = 'hg init && hg commit -qAm First -u dev && hg phase -p . && hg log -T "{node}"';
  const revision = execFileSync('sh', ['-c', script], { cwd }).toString();
  writeFiles(cwd, { f: 'two\n' });
  execFileSync('hg', ['commit', '-m', 'Draft', '-u', 'dev'], { cwd });
  const changes = await readTree(cwd, all);
  expect(changes).toMatchObject({ branch: 'default', revision, level: 1 });
  expect(changes.patch.toString()).toContain('-one\n+two\n');
});

test('reads a tree of Subversion, and refuses a binary file there', async (context) => {
  requireProgram(context, 'svn', 'subversion');
  const folder = scratchFolder();
  const cwd = join(folder, 'tree');
  const sh = (script: string) => execFileSync('sh', ['-c', script], { cwd: folder });
  sh('svnadmin create repo && svn co "file://$PWD/repo" tree');
  sh('cd tree && echo one > f && svn add f && svn commit -m First && echo two > f');
  const changes = await readTree(cwd, all);
  expect(changes).toMatchObject({ revision: '1', level: 0 });
  expect(changes.patch.toString()).toContain('-one\n+two\n');
  writeFiles(cwd, { 'logo.png': new Uint8Array(100) });
  sh('svn add tree/logo.png');
  await expect(readTree(cwd, all)).rejects.toThrow('logo.png is binary');
});
