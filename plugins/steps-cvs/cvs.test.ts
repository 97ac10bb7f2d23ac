import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { userInfo } from 'node:os';
import { dirname } from 'node:path';
import { FAILURE } from 'millwright/sdk';
import { requireProgram, SourceBench, writeFiles } from 'millwright/sdk/testing';
import { expect, onTestFinished, test } from 'vitest';
import { cvsRepository } from '../../test/test_support/repositories.ts';
import { CVS } from './mod.ts';

/** `sesame`, as `crypt` stores it. */
const HASH = 'mw.MmjptAzfH2';

test('logs in to a pserver, and refuses a root from outside that has options', async (context) => {
  requireProgram(context, 'cvs', 'cvs');
  const { url, env, commit } = cvsRepository();
  commit({ file: 'one\n' });
  // A pserver refuses to run as root, and then needs a repository that others can read and lock.
  const { uid, username } = userInfo();
  execFileSync('chmod', ['-R', 'a+rwX', dirname(url)]);
  writeFiles(url, { 'CVSROOT/passwd': `builder:${HASH}:${uid === 0 ? 'nobody' : username}\n` });
  const server = createServer({ pauseOnConnect: true }, (socket) => {
    const stdio = [socket, socket, 'ignore'];
    spawn('cvs', ['-f', `--allow-root=${url}`, 'pserver'], { stdio });
    socket.destroy();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());

  const bench = await SourceBench.start();
  const place = `127.0.0.1:${server.address().port}${url}`;
  const step = (options: object) => CVS({ cvsModule: 'project', env, ...options });
  const wrong = await bench.build(step({ cvsRoot: `:pserver:builder@${place}`, login: 'wrong' }));
  expect(wrong.result).toBe(FAILURE);
  const { steps } = await bench.succeeds(step({ cvsRoot: `:pserver:builder:sesame@${place}` }));
  expect(steps[0]?.logs.stdio).not.toMatch(/sesame|<password>/);
  expect(bench.read('file')).toBe('one\n');

  const refused = await bench.build(step({}), { repository: `:fork;CVS_SERVER=true:${url}` });
  expect(refused.steps[0]?.summary).toContain('must stand whole in the configuration');
});

test("a time with no zone is UTC, whatever the worker's zone is", async (context) => {
  requireProgram(context, 'cvs', 'cvs');
  const { url, env, commit } = cvsRepository();
  const revision = commit({ file: 'one\n' }).replace(' +0000', '');
  const bench = await SourceBench.start();
  const step = CVS({ cvsRoot: url, cvsModule: 'project', env: { ...env, TZ: 'EAST-9' } });
  await bench.succeeds(step, { revision });
  expect(bench.read('file')).toBe('one\n');
});
