import { readFileSync } from 'node:fs';
import { CANCELLED, defineSecretsProvider, FAILURE, Runner, SUCCESS, z } from 'millwright/sdk';
import { requireProgram, startMaster } from 'millwright/sdk/testing';
import { expect, test, vi } from 'vitest';
import { Obfuscated, ShellCommand } from './mod.ts';

const Passphrase = defineSecretsProvider({
  type: 'Passphrase',
  options: z.object({}),
  create: () => () => 'correct horse\nbattery staple',
});

const masterFor = (steps) =>
  startMaster({
    secretsProviders: [Passphrase()],
    workers: [{ type: 'LocalWorker', name: 'local' }],
    builders: [
      {
        name: 'test',
        workerNames: ['local'],
        steps: Object.entries(steps).map(([name, it]) => ShellCommand({ name, ...it })),
      },
    ],
  });

/** Runs the steps in one build on a real agent, and returns them by name. */
async function run(steps) {
  const build = await (await masterFor(steps)).build('test');
  return Object.fromEntries(build.steps.map((step) => [step.name, step]));
}

function isRunning(pid) {
  try {
    process.kill(pid, 0);
    // An orphan stays a zombie where the first process reaps nothing, as in a container.
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

const expectEnded = (pid) => vi.waitFor(() => expect(isRunning(pid)).toBe(false), 10_000);
const STUBBORN = `trap '' TERM; sh -c 'sleep 600 & echo $!; wait' & wait`;

test('input, environment, and programs that are not there', async () => {
  const steps = await run({
    noInput: { command: 'cat; echo end' },
    input: { command: ['cat'], initialStdin: 'grüß\n' },
    env: {
      command: 'echo "$A|$B|${HOME-unset}"',
      env: { A: 'x:${PATH}${NO_SUCH_NAME}', B: ['p', 'q'], HOME: null },
    },
    missing: { command: ['no-such-program'] },
    noFolder: { command: ['true'], workdir: '/dev/null/folder' },
    unwanted: { command: 'echo out; echo err >&2', wantStdout: false, logEnviron: false },
  });
  expect(steps.noInput.stdout).toBe('end\n');
  expect(steps.input.stdout).toBe('grüß\n');
  expect(steps.env.stdout).toBe(`x:${process.env.PATH}|p:q|unset\n`);
  expect(steps.env.headers).toContain('B=p:q');
  expect(steps.missing.result).toBe(FAILURE);
  expect(steps.missing.headers).toMatch(/no-such-program.*no-such-program/s);
  expect(steps.noFolder.result).toBe(FAILURE);
  expect(steps.noFolder.headers).toContain('/dev/null/folder');
  expect(steps.unwanted).toMatchObject({ stdout: '', stderr: 'err\n' });
  expect(steps.unwanted.headers).not.toContain('PATH=');
});

test('odd output stays readable and complete', async () => {
  const steps = await run({
    bytes: { command: String.raw`printf 'a\377b\000c\r\nlast'` },
    split: { command: String.raw`printf '\342\202'; sleep 0.1; printf '\254\n'` },
    latin: { command: String.raw`printf 'caf\351\n'`, logEncoding: 'latin1' },
    long: { command: String.raw`head -c 10000000 /dev/zero | tr '\0' x; echo; echo after` },
  });
  expect(steps.bytes.stdout).toMatch(/^a\uFFFDb.?c\nlast\n$/s);
  expect(steps.split.stdout).toBe('€\n');
  expect(steps.latin.stdout).toBe('café\n');
  expect(steps.long.stdout.replaceAll('\n', '') === `${'x'.repeat(1e7)}after`).toBe(true);
});

test('neither a child with the pipe nor a stubborn command holds a step up', async () => {
  const steps = await run({
    child: { command: 'sleep 600 & echo $!' },
    silent: { command: STUBBORN, timeout: 1, sigtermTime: 0.1 },
    endless: { command: 'while :; do echo tick; sleep 0.05; done', maxTime: 0.3 },
  });
  const child = Number.parseInt(steps.child.stdout, 10);
  if (isRunning(child)) process.kill(child);
  expect(steps.child).toMatchObject({ result: SUCCESS, stdout: `${child}\n` });
  for (const step of [steps.silent, steps.endless]) {
    expect(step).toMatchObject({ result: FAILURE, summary: expect.stringContaining('timed out') });
    expect(step.headers).toMatch(/timed out/);
  }
  await expectEnded(Number.parseInt(steps.silent.stdout, 10));
});

test('stopping a build ends the whole process group, and the log says why', async () => {
  const master = await masterFor({ stubborn: { command: STUBBORN, sigtermTime: 0.1 } });
  const request = await master.request('test');
  const pid = await master.until(async () => Number((await master.report(1)).steps[0]?.stdout));
  await (await master.get(Runner)).stop(1, 'no longer needed');
  const [step] = (await master.finished(request)).steps;
  expect(step.result).toBe(CANCELLED);
  expect(step.headers).toContain('no longer needed');
  await expectEnded(pid);
});

test('watches files', async () => {
  const { watch } = await run({
    before: { command: 'echo old > grown.log' },
    watch: {
      command: 'echo new >> grown.log; echo whole > made.log',
      logFiles: {
        made: 'made.log',
        grown: { filename: 'grown.log', follow: true },
        none: 'no.log',
      },
      lazyLogFiles: true,
    },
  });
  expect(watch.logs).toEqual({ stdio: expect.any(String), made: 'whole\n', grown: 'new\n' });
});

test('gives a terminal', async (context) => {
  requireProgram(context, 'script', 'bsdutils');
  const command = 'test -t 1 && echo terminal || echo pipe';
  const steps = await run({ with: { command, usePTY: true }, without: { command } });
  expect([steps.with.stdout, steps.without.stdout]).toEqual(['terminal\n', 'pipe\n']);
});

test('shows neither an obfuscated argument nor any word of a secret', async () => {
  const steps = await run({
    obfuscated: { command: ['echo', Obfuscated({ real: () => 'hunter2', fake: 'PIN' })] },
    secret: { command: { type: 'Interpolate', format: 'echo "%(secret:phrase)s"; false' } },
  });
  expect(steps.obfuscated).toMatchObject({ summary: "'echo PIN'", stdout: 'PIN\n' });
  expect(steps.secret.result).toBe(FAILURE);
  expect(JSON.stringify(steps)).not.toMatch(/hunter2|correct|horse|battery/);
});
