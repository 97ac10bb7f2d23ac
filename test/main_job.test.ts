// A master and an agent, each in a process of its own, as an operator runs them.
import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { SUCCESS } from 'millwright/sdk';
import { freePort, scratchFolder, writeFiles } from 'millwright/sdk/testing';
import { expect, onTestFinished, test } from 'vitest';
import { apiAt, git } from './test_support/operator.ts';
import { kernel, launchAgent, launchMaster } from './test_support/processes.ts';

const configOf = (config) => ({ 'master.config.ts': `export default ${JSON.stringify(config)}` });

test('a commit is noticed, scheduled, checked out and built on a worker, and read over HTTP', async () => {
  const [port, repoUrl] = [await freePort(), scratchFolder({ 'check.sh': 'echo old' })];
  const commit = (message) =>
    git(repoUrl, ['add', '.'], ['commit', '-m', message], ['rev-parse', 'HEAD']);
  git(repoUrl, ['init', '-b', 'main']);
  commit('History');
  const basedir = scratchFolder(
    configOf({
      www: { port },
      workers: [{ type: 'Worker', name: 'lab1', password: 'for the test' }],
      changeSources: [{ type: 'GitPoller', repoUrl, branches: true, pollInterval: 0.2 }],
      schedulers: [
        { type: 'AnyBranchScheduler', name: 'all', builderNames: ['test'], treeStableTimer: 0.1 },
        { type: 'ForceScheduler', name: 'force', builderNames: ['test'] },
      ],
      builders: [
        {
          name: 'test',
          workerNames: ['lab1'],
          steps: [
            { type: 'Git', repoUrl },
            { type: 'ShellCommand', name: 'test', command: ['sh', 'check.sh'] },
          ],
        },
      ],
    }),
  );
  const master = await launchMaster(basedir, { env: { MILLWRIGHT_LOG: 'debug' } });
  const tokenFile = join(basedir, '.millwright', 'token');
  expect(statSync(tokenFile).mode & 0o777).toBe(0o600);
  const token = readFileSync(tokenFile, 'utf8').trim();
  const api = apiAt(port, token);
  launchAgent(api.url, 'lab1', 'for the test', scratchFolder());

  expect((await apiAt(port, 'a wrong token').call('forceschedulers/force', 'force')).status).toBe(
    401,
  );
  await api.call('forceschedulers/force', 'force');
  await master.prints(/test #1: success/);

  writeFiles(repoUrl, { 'check.sh': 'echo "grüße from $(git branch --show-current)"' });
  const revision = commit('Greet');
  await master.prints(/test #2: success/);
  const [build] = await api.list('builders/test/builds/2?property=*');
  expect(build).toMatchObject({
    results: SUCCESS,
    properties: { got_revision: [revision, 'Git'], scheduler: ['all', 'Scheduler'] },
  });
  expect(await api.list('changes')).toMatchObject([
    { revision, branch: 'main', comments: 'Greet', files: ['check.sh'] },
  ]);
  const [chunk] = await api.list(`builds/${build.buildid}/steps/test/logs/stdio/contents`);
  expect(chunk.content).toContain('\nogrüße from main\n');

  expect(await master.kill('SIGINT')).toBe(0);
  expect(master.output).not.toMatch(new RegExp(`${token}|for the test|WARN|ERROR`));
});

async function refusal(basedir) {
  const { status, stderr } = await kernel(['run', basedir]);
  expect([status, stderr.trimEnd().split('\n').length]).toEqual([1, 1]);
  return stderr;
}

test('a port in use gets one clear line', async () => {
  const port = await freePort();
  const squatter = createServer().listen(port, '127.0.0.1');
  onTestFinished(() => void squatter.close());
  await once(squatter, 'listening');
  expect(await refusal(scratchFolder(configOf({ www: { port } })))).toMatch(
    new RegExp(`${port}.* in use`),
  );
});

test('a second master on one basedir or one database gets one clear line, but not after kill -9', async () => {
  // A socket's path can have only about 100 bytes.
  const deep = 'a rather long name/'.repeat(8);
  const basedir = join(
    scratchFolder({ [`${deep}master.config.ts`]: 'export default { www: { port: 0 } }' }),
    deep,
  );
  const first = await launchMaster(basedir);
  expect(await refusal(basedir)).toMatch(/^error: a master is already running in /);
  const db = { url: `sqlite:${join(basedir, '.millwright', 'state.sqlite')}` };
  expect(await refusal(scratchFolder(configOf({ db, www: { port: 0 } })))).toMatch(
    /^error: another master is using the database /,
  );
  expect((await kernel(['reconfig', basedir])).stdout).toBe('nothing changed\n');
  await first.kill('SIGKILL');
  expect(await kernel(['reconfig', basedir])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/no master is running/),
  });
  await launchMaster(basedir);
});
