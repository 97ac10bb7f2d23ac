import { existsSync, readdirSync, readFileSync } from 'node:fs';
import {
  CANCELLED,
  defineSecretsProvider,
  defineStep,
  FAILURE,
  RETRY,
  Runner,
  SUCCESS,
  success,
  Workers,
  z,
} from 'millwright/sdk';
import {
  freePort,
  hasEnded,
  requireProgram,
  startMaster,
  writeFiles,
} from 'millwright/sdk/testing';
import { beforeEach, expect, test } from 'vitest';
import { Running, shell, untilFile } from '../../test/test_support/commands.ts';
import { startRelay } from '../../test/test_support/relay.ts';
import { launchStockWorker, PROGRAM, STOCK, startStockLab } from './test_support/stock_worker.ts';

beforeEach((context) => requireProgram(context, ...PROGRAM));

const sh = (command, options = {}) => ({ type: 'ShellCommand', command, ...options });
const builder = (name, ...steps) => ({ name, workerNames: [STOCK.name], steps });

/** The first run notes its pid and hangs. A later one succeeds once that process is gone. */
const HANGS_ONCE = sh(
  'if [ -e pid ]; then while kill -0 $(cat pid); do sleep 0.05; done; else echo $$ >new; mv new pid; exec sleep 600; fi',
);

async function pidIn(folder) {
  await expect.poll(() => existsSync(`${folder}/pid`)).toBe(true);
  return Number(readFileSync(`${folder}/pid`, 'utf8'));
}

test('runs file and transfer steps, and collects output exactly', async () => {
  const Collect = defineStep({
    type: 'Collect',
    options: z.object({}),
    async run(step) {
      const script = String.raw`printf '\n\na\377\033[2J\b\r\n\303'; sleep 0.1; printf '\251'`;
      step.setProperty('got', (await step.shell(script, { collectStdout: true })).stdout);
      return success();
    },
  });
  const good = builder(
    'good',
    { type: 'MakeDirectory', dir: 'build/out/empty' },
    { type: 'FileDownload', masterSrc: 'in put', workerDest: 'out/één' },
    { type: 'StringDownload', s: 'text', workerDest: 'out/sub/two' },
    sh('ln out/sub/two out/hard; ln -s sub/two out/soft'),
    { type: 'CopyDirectory', src: 'build/out', dest: 'build/copy' },
    { type: 'FileExists', file: 'build/copy/één' },
    { type: 'FileUpload', workerSrc: 'copy/één', masterDest: 'got/file', keepStamp: true },
    { type: 'DirectoryUpload', workerSrc: 'out', masterDest: 'got/folder' },
    { type: 'MultipleFileUpload', workerSrcs: ['copy/s*b'], glob: true, masterDest: 'got/many' },
    { type: 'RemoveDirectory', dir: 'build/copy' },
    Collect(),
  );
  const pipe = builder('pipe', sh('mkfifo p'), {
    type: 'FileUpload',
    workerSrc: 'p',
    masterDest: 'p',
  });
  const { master, worker, connection } = await startStockLab({ builders: [good, pipe] });
  expect(connection.info).toMatchObject({
    basedir: worker.basedir,
    files: { admin: 'admin@example.org\n' },
  });
  writeFiles(master.basedir, { 'in put': 'from the master' });
  const build = await master.build('good');
  expect(build.result, build.steps.map((it) => it.summary).join('\n')).toBe(SUCCESS);
  expect(build.properties.got).toBe('\n\na\ufffd\x1b[2J\b\r\né');
  const read = (path) => readFileSync(`${master.basedir}/got/${path}`, 'utf8');
  expect(['file', 'folder/één', 'folder/hard', 'folder/soft', 'many/sub/two'].map(read)).toEqual([
    'from the master',
    'from the master',
    'text',
    'text',
    'text',
  ]);
  expect(readdirSync(`${worker.basedir}/good/build`)).toEqual(['out']);
  expect((await master.build('pipe')).result).toBe(FAILURE);
  const removal = new Running(connection, { kind: 'rmdir', path: worker.basedir });
  expect(await removal.outcome).toMatchObject({ message: expect.stringContaining('own basedir') });
});

test('no form of a secret is stored', async () => {
  const value = 'qzx\\one\'é\nqzx"two';
  const InMemory = defineSecretsProvider({
    type: 'InMemory',
    options: z.object({}),
    create: () => () => value,
  });
  const secret = { type: 'Secret', name: 'key' };
  const split =
    'printf %s "$K" | head -c 5; sleep 0.2; printf %s "$K" | tail -c +6; echo "$K" >log';
  const steps = [
    sh(split, { env: { K: secret }, logFiles: { log: 'log' } }),
    sh(['echo', secret], { usePTY: true }),
    sh(['no-such-program', secret]),
    sh(['no-such-program', secret], { usePTY: true }),
    sh(['sh', '-c', 'sleep 600', secret], { timeout: 0.1 }),
  ];
  const { master } = await startStockLab({
    secretsProviders: [InMemory()],
    builders: [builder('test', ...steps)],
  });
  const build = await master.build('test');
  const [first, second, missing, missingInTerminal, late] = build.steps.slice(-5);
  expect([first.stdout, first.logs.log, second.stdout]).toEqual(['<key>\n', '<key>\n', '<key>\n']);
  expect(missing.headers).toContain('cannot run no-such-program: no such program');
  // The worker's own hang-up may cut its report short at any point.
  expect(missingInTerminal.headers).toMatch(/cannot run no-such-program: |killed by SIGHUP/);
  expect(late.headers).toContain('timed out: no output for 0.1 s');
  expect(JSON.stringify([build, master.log])).not.toContain('qzx');
});

test('a stop kills the whole group, and a graceful shutdown waits for its build', async () => {
  const builders = [
    builder('hangs', sh('sleep 600 & echo $! >new; mv new pid; wait')),
    builder('waits', sh(`echo $$ >new; mv new pid; ${untilFile('go')}`)),
  ];
  const { master, worker, connection } = await startStockLab({ builders });
  const limits = { sigtermTime: 0.05, interruptSignal: 'USR1' };
  const deaf = new Running(
    connection,
    shell(connection, `trap '' TERM; echo on; exec sleep 600`, limits),
  );
  await deaf.prints(/on/);
  connection.interrupt(deaf.id, 'enough');
  expect(await deaf.outcome).toMatchObject({ signal: 'SIGKILL', killedFor: 'interrupt' });

  const hanging = await master.request('hangs');
  const pid = await pidIn(`${worker.basedir}/hangs/build`);
  await (await master.get(Runner)).stop(1, 'enough');
  expect((await master.finished(hanging)).result).toBe(CANCELLED);
  await expect.poll(() => hasEnded(pid)).toBe(true);

  const waiting = await master.request('waits');
  await pidIn(`${worker.basedir}/waits/build`);
  await (await master.get(Workers)).get(STOCK.name).shutDown('graceful');
  writeFiles(`${worker.basedir}/waits/build`, { go: '' });
  expect((await master.finished(waiting)).result).toBe(SUCCESS);
  expect(await worker.ended).toBe(0);
});

test.each(['a restart', 'a cut connection'])(
  'after %s the command is killed, and the build retried',
  async (event) => {
    const port = await freePort();
    const master = await startMaster({
      www: { port },
      workers: [STOCK],
      builders: [builder('test', HANGS_ONCE)],
    });
    const relay = await startRelay(port);
    const worker = launchStockWorker(relay.url);
    const request = await master.request('test');
    const pid = await pidIn(`${worker.basedir}/test/build`);
    if (event === 'a restart') {
      await master.stop();
      await expect.poll(() => hasEnded(pid)).toBe(true);
      await master.restart();
    } else relay.cut();
    expect(await master.finished(request)).toMatchObject({ number: 2, result: SUCCESS });
    expect((await master.report(1)).result).toBe(RETRY);
  },
);

test('output that is not stored holds the worker back', async () => {
  const { worker, connection } = await startStockLab();
  const script = `head -c 6000000 /dev/zero | tr '\\0' x; touch printed`;
  const flood = new Running(connection, shell(connection, script), { acknowledges: false });
  await expect
    .poll(() => existsSync(`${worker.basedir}/build/printed`) && flood.offset > 2 ** 22)
    .toBe(true);
  expect(await connection.isAlive()).toBe(true);
  expect(flood.offset).toBeLessThan(5_000_000);
  connection.acknowledge(flood.id, flood.offset);
  expect((await flood.result()).stdout).toHaveLength(6_000_000);
  expect(await connection.isAlive()).toBe(true);
});
