import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import fc from 'fast-check';
import { FAILURE } from 'millwright/sdk';
import { freePort, requireProgram, SourceBench, writeFiles } from 'millwright/sdk/testing';
import { expect, onTestFinished, test } from 'vitest';
import { svnRepository } from '../../test/test_support/repositories.ts';
import { SVN } from './mod.ts';
import { readStatus } from './read_status.ts';

test('logs in to a server with a password that is on no command line', async (context) => {
  requireProgram(context, 'svnserve', 'subversion');
  const { store, env, commit } = svnRepository();
  commit({ file: 'one\n' });
  writeFiles(store, {
    'conf/svnserve.conf': '[general]\nanon-access = none\npassword-db = passwd\n',
    'conf/passwd': '[users]\nbuilder = open@sesame\n',
  });
  const port = await freePort();
  const listen = ['--listen-host=127.0.0.1', `--listen-port=${port}`];
  const server = spawn('svnserve', ['--daemon', '--foreground', `--root=${store}`, ...listen]);
  onTestFinished(() => void server.kill());
  await expect.poll(() => once(connect(port, '127.0.0.1').end(), 'connect')).toEqual([]);

  const bench = await SourceBench.start();
  const repoUrl = `svn://127.0.0.1:${port}`;
  const wrong = await bench.build(SVN({ repoUrl, env, username: 'builder', password: 'wrong' }));
  expect(wrong.result).toBe(FAILURE);
  for (const login of [
    { repoUrl, username: 'builder', password: 'open@sesame' },
    { repoUrl: repoUrl.replace('//', '//builder:open%40sesame@') },
  ]) {
    const { steps } = await bench.succeeds(SVN({ env, ...login }));
    expect(steps[0]?.logs.stdio).not.toMatch(/sesame|<password>/);
  }
  expect(bench.read('file')).toBe('one\n');
});

test('keepOnPurge, depth, preferLastChangedRev, and a URL that holds the branch', async (context) => {
  requireProgram(context, 'svn', 'subversion');
  const { url, env, commit } = svnRepository();
  commit({ 'trunk/file': '', 'trunk/deep/file': '' });
  commit({ elsewhere: '' });
  const bench = await SourceBench.start();
  const keepOnPurge = ['cache', 'out/keep & save'];
  const step = SVN({ repoUrl: `${url}/trunk`, env, mode: 'full', depth: 'files', keepOnPurge });
  expect((await bench.succeeds(step, { branch: 'trunk' })).properties.got_revision).toBe('2');
  bench.write({ 'cache/a': '', 'out/keep & save': '', 'out/other': '', 'é & <a>.o': '' });
  const build = await bench.succeeds({ ...step, preferLastChangedRev: true });
  expect(build.properties.got_revision).toBe('1');
  expect(bench.files('.svn')).toEqual(['cache/a', 'file', 'out/keep & save']);
});

test('a folder that was deleted loses its files, though a build has written there', async (context) => {
  requireProgram(context, 'svn', 'subversion');
  const { url, env, commit } = svnRepository();
  commit({ 'old/file.c': '' });
  const bench = await SourceBench.start();
  await bench.succeeds(SVN({ repoUrl: url, env }));
  bench.write({ 'old/product': '', 'new.c': 'in the way\n' });
  commit({ old: null, 'new.c': 'new\n' });
  await bench.succeeds(SVN({ repoUrl: url, env }));
  expect([bench.read('old/file.c'), bench.read('new.c')]).toEqual([null, 'new\n']);
});

test('reads any path from a status', () => {
  const named = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', '\t': '&#9;' };
  const unit = fc.constantFrom(...'aé &<>"\t#;', 'amp;');
  fc.assert(
    fc.property(fc.string({ unit }), (path) => {
      const text = path.replace(/[&<>"\t]/g, (character) => named[character]);
      const xml = `<entry\n path="${text}">\n<wc-status\n props="none"\n item="ignored">`;
      expect(readStatus(xml)).toEqual([{ path, state: 'ignored' }]);
    }),
  );
});
