import { join } from 'node:path';
import fc from 'fast-check';
import { Http, Queue } from 'millwright/sdk';
import {
  freePort,
  scratchFolder,
  startMaster,
  TEST_TOKEN,
  writeFiles,
} from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { untilFile } from '../../test/test_support/commands.ts';
import { kernel, launchKernel } from '../../test/test_support/processes.ts';
import { withColoursOnly } from './logs/read_lines.ts';

const STEERING = '\x1b]0;title\x07\x9b2J\u202e';

const jsonLines = (text) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

async function start() {
  const gate = scratchFolder();
  const builder = (name, worker, step) => ({
    name,
    workerNames: [worker],
    steps: [{ type: 'ShellCommand', name: 'make', logEnviron: false, ...step }],
  });
  const master = await startMaster({
    www: { port: await freePort() },
    workers: [
      { type: 'LocalWorker', name: 'local' },
      { type: 'Worker', name: 'lab1', password: 'unused' },
    ],
    builders: [
      builder('slow', 'local', { command: `echo one; ${untilFile(`${gate}/open`)}; echo two` }),
      builder('bad', 'local', {
        command: ['sh', '-c', 'echo "$0 oops"; exit 3', STEERING],
        descriptionDone: `made\n${STEERING}`,
      }),
      builder('lab', 'lab1', { command: 'true' }),
    ],
    schedulers: [
      {
        type: 'ForceScheduler',
        name: 'force',
        builderNames: ['slow', 'bad', 'lab'],
        properties: [
          { type: 'StringParameter', name: 'board' },
          { type: 'AnyPropertyParameter', name: 'extra' },
        ],
      },
    ],
  });
  const env = {
    MILLWRIGHT_MASTER: (await master.get(Http)).localUrl,
    MILLWRIGHT_TOKEN: TEST_TOKEN,
  };
  const run = (...args) => kernel(args, { env });
  return { master, gate, run, launch: (...args) => launchKernel(args, { env }) };
}

test('force --wait fills the form and shows a failure, whose text cannot steer the terminal', async () => {
  const { master, run } = await start();
  const forced = await run(
    'force',
    'bad',
    '--wait',
    '-b',
    'fix',
    '--reason',
    'curious',
    '-p',
    'board=a=b',
    '-p',
    'jobs=4',
  );
  expect(forced.status).toBe(1);
  expect(forced.stdout).toMatch(
    /failure +make: made.*\n +\|.* oops\n.*exit status 3.*\nbad #1: failure/,
  );
  expect((await master.report(1)).properties).toMatchObject({
    branch: 'fix',
    reason: 'curious',
    board: 'a=b',
    jobs: '4',
  });
  const [table, json] = await Promise.all([run('status'), run('status', '--json')]);
  expect(table.stdout).toMatch(/^bad +0 +#1 +failure/m);
  expect(JSON.parse(json.stdout).builders).toContainEqual({ name: 'lab', last: null, waiting: 0 });
  expect(forced.output + table.output + json.output).not.toMatch(/[^\P{Cc}\n]|\u202e/u);
});

test('force refuses what it could only ignore, and why explains a wait', async () => {
  const { master, run } = await start();
  const [typo, surplus] = await Promise.all([
    run('force', 'slwo', '--json'),
    run('force', 'lab', '-p', 'one=1', '-p', 'baord=2'),
  ]);
  expect(JSON.parse(typo.stdout).error).toBe('no builder is named "slwo". Did you mean "slow"?');
  expect(surplus).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Did you mean "board"?'),
  });
  expect(await master.store.count('requests')).toBe(0);
  await master.request('lab');
  expect((await run('why', 'lab')).stdout).toMatch(
    /^request 1 of lab has waited .*\n {2}no-worker: .*lab1/,
  );
});

test('logs --follow prints each line once, until the build ends', async () => {
  const { master, gate, run, launch } = await start();
  await master.request('slow');
  await master.report(1);
  const following = launch('logs', 'slow', '--follow', '--json');
  await following.prints(/"text":"one"/);
  writeFiles(gate, { open: '' });
  expect(await following.ended).toBe(0);
  const printed = jsonLines(following.stdout).filter(({ stream }) => stream === 'stdout');
  expect(printed).toEqual(
    ['one', 'two'].map((text) => ({ step: 'make', log: 'stdio', stream: 'stdout', text })),
  );
  expect((await run('logs', 'slow', '1', '--step', 'mak')).stderr).toContain(
    'Did you mean "make"?',
  );
});

test('events and force --wait outlast a restart of the master', async () => {
  const { master, launch } = await start();
  const events = launch('events', 'builds/*/finished', '--count', '1', '--json');
  const waiting = launch('force', 'lab', '--wait');
  await Promise.all([events.prints(/listening/), waiting.prints(/waiting/)]);
  await master.stop();
  await waiting.prints(/is away/);
  await master.restart();
  await events.prints(/listening.*listening/s);
  await master.store.write((tx) => tx.cancelRequest(1));
  await master.build('bad');
  expect([await events.ended, await waiting.ended]).toEqual([0, 1]);
  expect(JSON.parse(events.stdout)).toMatchObject({
    key: 'builds/1/finished',
    message: { results: 2 },
  });
  expect(waiting.stdout).toMatch(/lab: cancelled\n$/);
});

test('force --wait and logs --follow get the end of the last build before a clean shutdown', async () => {
  const { master, gate, launch } = await start();
  const waiting = launch('force', 'slow', '--wait');
  await waiting.prints(/started/);
  const following = launch('logs', 'slow', '--follow');
  await following.prints(/^one$/m);
  (await master.get(Queue)).drain();
  writeFiles(gate, { open: '' });
  expect([await waiting.ended, await following.ended]).toEqual([0, 0]);
  expect(waiting.stdout).toContain('slow #1: success');
  expect(following.stdout).toMatch(/^two$/m);
  await master.stopped;
  expect(master.log.join('\n')).not.toContain('did not finish');
});

test('plugins lists what a master has loaded, or with no master what a basedir offers', async () => {
  const { run } = await start();
  const cwd = scratchFolder({
    'more/board.ts':
      "import { definePlugin } from 'millwright/sdk'; export default definePlugin({});",
  });
  const [live, offered] = await Promise.all([
    run('plugins'),
    kernel(['plugins', '--plugins', join(cwd, 'more')], { cwd }),
  ]);
  expect(live.stdout).toMatch(/^worker-local +0\.\S+ +loaded/m);
  expect(offered.stdout).toMatch(/^board +0.0.0 +available/m);
});

test("a log's line keeps nothing for a terminal but colours and tabs", () => {
  expect(withColoursOnly('\x1b[31mred\t\x1b[2Jtext')).toBe('\x1b[31mred\ttext\x1b[0m');
  const unit = fc.constantFrom('\x1b', '[', ']', '\x9b', '\x07', '\r', '1', ';', 'm', 'J', 'a');
  fc.assert(
    fc.property(fc.string({ unit }), (line) => {
      const rest = withColoursOnly(line)
        .split('\x1b')
        .map((part, index) => (index === 0 || /^\[[\d;]*m/.test(part) ? part : '\x1b'));
      expect(rest.join('')).not.toMatch(/\p{Cc}/u);
    }),
  );
});
