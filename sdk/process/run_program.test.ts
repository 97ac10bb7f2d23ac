import { setImmediate as nextTurn } from 'node:timers/promises';
import { deferred, outputOf, runProgram } from 'millwright/sdk';
import { FakeClock, hasEnded } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';

const signal = new AbortController().signal;
const sh = (script) => ['sh', '-c', script];

test('collects output and status, with the environment and input given', async () => {
  const options = { signal, env: { GREETING: 'héllo', HOME: undefined }, stdin: 'in' };
  const result = await runProgram(sh('echo "$GREETING$HOME"; cat >&2; exit 3'), options);
  expect([result.status, `${result.stdout}`, `${result.stderr}`]).toEqual([3, 'héllo\n', 'in']);
});

test('a program that reads its input gets end of file', async () => {
  expect(`${await outputOf(['cat'], { signal })}`).toBe('');
});

test('ends when a child that was left behind holds the pipe', async () => {
  const pid = Number(await outputOf(sh('sleep 600 & echo $!'), { signal }));
  expect(process.kill(pid)).toBe(true);
});

test('a slow listener loses nothing', async () => {
  let size = 0;
  const onStdout = async (bytes) => {
    await nextTurn();
    size += bytes.length;
  };
  await runProgram(['head', '-c', '9000000', '/dev/zero'], { signal, onStdout, maxOutput: 1 });
  expect(size).toBe(9_000_000);
});

test('a time-out kills grandchildren, also those that ignore SIGTERM', async () => {
  const clock = new FakeClock();
  const printed = deferred();
  const running = runProgram(sh('trap "" TERM; sleep 600 & echo $!; wait'), {
    signal,
    clock,
    timeout: 5,
    sigtermTime: 2,
    onStdout: (bytes) => printed.resolve(Number(bytes)),
  }).catch((error) => error.message);
  const pid = await printed.promise;
  await clock.advance(5);
  expect(hasEnded(pid)).toBe(false);
  await clock.advance(2);
  expect(await running).toBe('sh did not finish within 5 s, and was killed');
  await expect.poll(() => hasEnded(pid)).toBe(true);
});

test('rejects with the reason of its signal', async () => {
  const stop = new AbortController();
  const running = runProgram(['sleep', '600'], { signal: stop.signal });
  stop.abort(new Error('enough'));
  await expect(running).rejects.toThrow('enough');
});

test.each([
  [['yes'], { maxOutput: 1000 }, 'yes printed more than 1000 bytes, and was killed'],
  [['no-such-tool'], {}, 'cannot run no-such-tool: there is no such program'],
  [['true'], { cwd: '/no/such' }, 'cannot run true: the folder /no/such does not exist'],
  [sh('echo "it\nbroke" >&2; exit 2'), {}, 'sh failed with status 2: it broke'],
])('%j says why it failed', async (command, options, message) => {
  await expect(outputOf(command, { signal, ...options })).rejects.toThrow(message);
});
