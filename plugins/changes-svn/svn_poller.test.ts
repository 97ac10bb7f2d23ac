import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import {
  changeSourceContract,
  freePort,
  requireProgram,
  scratchFolder,
  startPoller,
  writeFiles,
} from 'millwright/sdk/testing';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { svnRepository } from '../../test/test_support/repositories.ts';
import { SVNPoller, splitFileBranches, splitFileProjectsBranches } from './mod.ts';

beforeEach((context) => requireProgram(context, 'svn', 'subversion'));

changeSourceContract('SVNPoller', () => {
  const { url, store, commit } = svnRepository();
  return { poller: SVNPoller({ repoUrl: url }), commit, storage: store, author: 'zoë' };
});

const brief = ({ revision, project, branch, files }) => [
  revision,
  project,
  branch,
  files.toSorted(),
];

test('splits revisions by branch, page by page, and ignores deletions and other folders', async () => {
  const { url, commit, run } = svnRepository();
  commit({ 'my rïg@1/trunk/a': '1', 'my rïg@1/branches/old/a': '1' });
  const repoUrl = `${url}/my rïg@1/`;
  const revlinkTmpl = 'https://example.org/r/%s';
  const { poll } = await startPoller(
    SVNPoller({ repoUrl, splitFile: splitFileBranches, histMax: 2, revlinkTmpl }),
  );
  commit({
    'my rïg@1/trunk/src/b': '1',
    'my rïg@1/branches/old/a': '2',
    'my rïg@1/tags/v1/a': '1',
  });
  commit({ 'my rïg@1x/trunk/a': '1' });
  run('copy', '-m', 'Branch', `${repoUrl}trunk@`, `${repoUrl}branches/new@`);
  commit({ 'my rïg@1/branches/old': null });
  commit({ 'my rïg@1/trunk/src': null });
  const changes = await poll();
  expect(changes.map(brief).sort()).toEqual([
    ['2', '', null, ['src', 'src/b']],
    ['2', '', 'branches/old', ['a']],
    ['4', '', 'branches/new', ['']],
    ['6', '', null, ['src']],
  ]);
  expect(changes[0]).toMatchObject({
    revlink: 'https://example.org/r/2',
    repository: repoUrl.slice(0, -1),
  });
});

test('tells projects apart, and waits with a revision on which splitFile fails', async () => {
  const { url, commit } = svnRepository();
  const { master, poll, problem } = await startPoller(
    SVNPoller({ repoUrl: url, splitFile: () => 7 }),
  );
  commit({ 'one/trunk/a': '1', 'two/trunk/b': '1' });
  expect(await poll()).toEqual([]);
  expect(await problem()).toMatch(/splitFile failed for ".+": expected/);
  await master.reconfigure({
    changeSources: [SVNPoller({ repoUrl: url, splitFile: splitFileProjectsBranches })],
  });
  expect((await poll()).map(brief).sort()).toEqual([
    ['1', 'one', null, ['', 'a']],
    ['1', 'two', null, ['', 'b']],
  ]);
});

test('logs in to svnserve with a password that is on no command line', async () => {
  const { store, commit } = svnRepository();
  writeFiles(store, {
    'conf/svnserve.conf': '[general]\nanon-access = none\npassword-db = passwd\n',
    'conf/passwd': '[users]\nci = s3cret\n',
  });
  const port = await freePort();
  const server = spawn('svnserve', [
    '-d',
    '--foreground',
    '--listen-host=127.0.0.1',
    `--listen-port=${port}`,
    '-r',
    store,
  ]);
  onTestFinished(() => void server.kill());
  await expect
    .poll(async () => {
      const socket = connect(port, '127.0.0.1');
      await once(socket, 'data');
      return socket.destroy().destroyed;
    })
    .toBe(true);
  const svnBin = join(scratchFolder(), 'svn');
  writeFileSync(svnBin, '#!/bin/sh\necho "$@" >>"$0.log"\nexec svn "$@"\n', { mode: 0o755 });
  const { master, poll } = await startPoller(
    SVNPoller({ repoUrl: `svn://ci:s3cret@127.0.0.1:${port}`, svnBin }),
  );
  commit({ a: '1' });
  expect(await poll()).toMatchObject([{ revision: '1', repository: `svn://127.0.0.1:${port}` }]);
  expect([readFileSync(`${svnBin}.log`), master.log].join()).not.toContain('s3cret');
});
