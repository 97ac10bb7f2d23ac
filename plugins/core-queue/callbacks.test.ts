import { deferred, SUCCESS } from 'millwright/sdk';
import { exited, FakeClock, ScriptedWorker } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { builder, farm, workers } from './test_support/farm.ts';

const never = () => new Promise(() => {});

test('when nextWorker declines the oldest request, later ones run, and the oldest when it can', async () => {
  const nextWorker = async (_, free, request) =>
    free.find(({ name }) => name === request.properties.pool) ?? null;
  const { master, running, finish, waits, started } = await farm((Hold) => ({
    workers: workers('arm', 'x86'),
    builders: [builder('a', [Hold()], { workerNames: ['arm', 'x86'], nextWorker })],
  }));
  const on = (pool) => master.request('a', { properties: { pool } });
  const first = await on('arm');
  await running(first);
  const oldest = await on('arm');
  await waits(
    oldest,
    'nextWorker: nextWorker chose none of the free workers (x86)',
    'workers-busy: worker arm is busy with build #1 of a',
  );
  const later = await on('x86');
  await finish(later);
  await finish(first);
  expect((await finish(oldest)).properties.workername).toBe('arm');
  expect(started).toEqual([first, later, oldest]);
});

test('canStartBuild runs commands on the worker, and the next worker is tried', async () => {
  const worker = (name, load) =>
    ScriptedWorker({
      name,
      answer(primitive, { print }) {
        if (primitive.kind === 'stat')
          return { kind: 'done', value: primitive.path === '/worker/vm' ? { type: 'file' } : null };
        print('stdout', `${load}\n`);
        return exited(0);
      },
    });
  const canStartBuild = async (_, it) =>
    (await it.stat('vm')) !== null && Number((await it.shell('uptime')).stdout) < 4;
  const { master } = await farm(() => ({
    workers: [worker('loaded', 9), worker('idle', 1)],
    builders: [builder('a', [], { workerNames: ['loaded', 'idle'], canStartBuild })],
  }));
  expect((await master.build('a')).properties.workername).toBe('idle');
});

test('a quarantine from canStartBuild doubles each time', async () => {
  const clock = new FakeClock();
  let isFit = false;
  const canStartBuild = (_, worker) => isFit || void worker.quarantine();
  const { master, waits } = await farm(
    () => ({ builders: [builder('a', [], { canStartBuild })] }),
    { clock },
  );
  const request = await master.request('a');
  for (const seconds of [10, 20, 40]) {
    await waits(request, `quarantine: worker lab1 is in quarantine for another ${seconds} s`);
    isFit = seconds === 40;
    await clock.advance(seconds);
  }
  expect((await master.finished(request)).result).toBe(SUCCESS);
});

test('a callback that declined is asked again, though no event says that it would agree', async () => {
  const clock = new FakeClock();
  let isOpen = false;
  const { master, waits } = await farm(
    () => ({ builders: [builder('a', [], { canStartBuild: () => isOpen })] }),
    { clock },
  );
  const request = await master.request('a');
  await waits(request, 'canStartBuild: canStartBuild declined worker lab1');
  isOpen = true;
  await clock.advance(1);
  expect((await master.finished(request)).result).toBe(SUCCESS);
});

const forBad = (misbehave) => ({
  nextWorker: (_, free, request) => (request.properties.bad ? misbehave() : free[0]),
  canStartBuild: (_, _worker, request) => !request.properties.bad || misbehave(),
  locks: (build) => (build.properties.bad ? misbehave() : []),
});

test.each([
  ['nextWorker', 'nextWorker: nextWorker threw: no pool'],
  ['canStartBuild', 'canStartBuild: canStartBuild threw: no pool'],
  ['locks', "lock: the builder's locks threw: no pool"],
])('%s that throws skips its own request only', async (option, reason) => {
  const callbacks = forBad(() => Promise.reject(new Error('no pool')));
  const { master, waits } = await farm(() => ({
    builders: [builder('a', [], { [option]: callbacks[option] })],
  }));
  const bad = await master.request('a', { properties: { bad: true } });
  expect((await master.build('a')).result).toBe(SUCCESS);
  await waits(bad, reason);
});

test.each(['nextWorker', 'canStartBuild'])(
  '%s that hangs holds up neither its builder nor another',
  async (option) => {
    const clock = new FakeClock();
    const { master, waits } = await farm(
      () => ({
        builders: [builder('a', [], { [option]: forBad(never)[option] }), builder('b', [])],
      }),
      { clock },
    );
    const bad = await master.request('a', { properties: { bad: true } });
    await waits(bad, `${option}: ${option} has not answered yet`);
    const others = [await master.request('a'), await master.request('b')];
    await clock.advance(0.25);
    for (const id of others) expect((await master.finished(id)).result).toBe(SUCCESS);
    await clock.advance(29.75);
    await waits(bad, `${option}: ${option} did not finish within 30 s`);
  },
);

test('nextBuild that chooses nothing, or throws, is given as the reason', async () => {
  const { master, waits } = await farm(() => ({
    builders: [
      builder('none', [], { nextBuild: () => null }),
      builder('throws', [], { nextBuild: () => null.x }),
    ],
  }));
  await waits(await master.request('none'), 'nextBuild: nextBuild chose no request');
  await waits(
    await master.request('throws'),
    expect.stringMatching(/^nextBuild: nextBuild threw: Cannot read/),
  );
});

test('a slow callback that agrees is not starved by a quicker builder', async () => {
  const clock = new FakeClock();
  const answers = [];
  const canStartBuild = () => (answers.push(deferred()), answers.at(-1).promise);
  const { master, running, finish, started } = await farm(
    (Hold) => ({
      workers: [ScriptedWorker({ name: 'lab1', maxBuilds: 1 })],
      builders: [builder('slow', [Hold()], { canStartBuild }), builder('quick', [Hold()])],
    }),
    { clock },
  );
  const slow = await master.request('slow');
  await expect.poll(() => answers.length).toBe(1);
  const quick = [await master.request('quick'), await master.request('quick')];
  await clock.advance(2);
  await running(quick[0]);
  answers[0].resolve(true);
  await finish(quick[0]);
  await expect.poll(() => answers.length).toBe(2);
  await clock.advance(2);
  answers[1].resolve(true);
  await running(slow);
  expect(started).toEqual([quick[0], slow]);
});
