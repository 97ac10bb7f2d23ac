import { changeSourceContract, requireProgram, startPoller } from 'millwright/sdk/testing';
import { beforeEach, expect, test } from 'vitest';
import { bzrRepository } from '../../test/test_support/repositories.ts';
import { serveFolder } from '../../test/test_support/serve_folder.ts';
import { BzrPoller } from './mod.ts';

beforeEach((context) => requireProgram(context, 'brz', 'brz'));

changeSourceContract('BzrPoller', () => {
  const { url, commit } = bzrRepository();
  return { poller: BzrPoller({ url }), commit, storage: url };
});

test('over HTTP with a password, blames what was merged, and goes on after a rewrite', async () => {
  const { path, commit, run } = bzrRepository();
  commit({ a: '1' });
  const { url, urlWithCredentials } = await serveFolder(path, 't0ken', 's3cret #/');
  const { master, poll } = await startPoller(
    BzrPoller({ url: urlWithCredentials, branchName: 'trunk', blameMergeAuthor: true }),
  );
  const author = 'Contributor <contributor@example.org>';
  run('branch', '.', '../side');
  run('mv', '../side/a', '../side/b');
  run('commit', '--author', author, '--message', 'Rename', '../side');
  run('merge', '../side');
  run('commit', '--message', 'Merge');
  expect(await poll()).toMatchObject([
    { revision: '2', author, branch: 'trunk', files: ['a', 'b'], repository: url },
  ]);
  run('uncommit', '--force');
  run('commit', '--message', 'Again');
  expect(await poll()).toMatchObject([{ revision: '2', comments: 'Again' }]);
  expect(master.log.join()).not.toMatch(/t0ken|s3cret/);
});
