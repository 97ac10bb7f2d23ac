import { CANCELLED, EXCEPTION, MasterLock, SUCCESS, WorkerLock, Workers } from 'millwright/sdk';
import { configErrors } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { builder, farm, workers } from './test_support/farm.ts';

const three = ['lab1', 'lab2', 'lab3'];
const db = (more) => [MasterLock({ name: 'db', ...more })];
const stepWaits = (master, buildId) =>
  master.until(
    async () => (await master.report(buildId)).steps[0]?.summary === 'waiting for lock "db"',
  );

test('a request that waits for a lock holds no worker, and starts when the lock is released', async () => {
  const { master, running, finish, waits } = await farm((Hold) => ({
    builders: [
      builder('a', [Hold()], { locks: db() }),
      builder('b', [Hold()], { locks: db() }),
      builder('free', []),
    ],
  }));
  const holder = await master.request('a');
  await running(holder);
  const [waiter, behind] = [await master.request('b'), await master.request('b')];
  for (const id of [waiter, behind]) await waits(id, 'lock: lock "db" is held by build #1 of a');
  expect((await master.get(Workers)).get('lab1').uses.size).toBe(1);
  expect((await master.build('free')).result).toBe(SUCCESS);
  await finish(holder);
  await running(waiter);
  await waits(
    behind,
    'workers-busy: worker lab1 is busy with build #1 of b',
    'lock: lock "db" is held by build #1 of b',
  );
});

test('when one of three builds that want a step lock is cancelled, the holder still holds it', async () => {
  const { master, queue, running, finish, started } = await farm((Hold) => ({
    workers: workers(...three),
    builders: [builder('a', [Hold({ locks: db() })], { workerNames: three })],
  }));
  const holder = await master.request('a');
  await running(holder);
  const cancelled = await master.request('a');
  await stepWaits(master, 2);
  const last = await master.request('a');
  await stepWaits(master, 3);
  await (await queue()).cancel(cancelled, 'not needed');
  expect((await master.finished(cancelled)).result).toBe(CANCELLED);
  expect((await master.report(3)).steps[0].locksAcquiredAt).toBeNull();
  const [first, third] = [await finish(holder), await finish(last)];
  expect(started).toEqual([holder, last]);
  expect(third.steps[0].locksAcquiredAt).toBeGreaterThanOrEqual(first.steps[0].completeAt);
});

test('builds of different builders with the very same steps take turns, and all finish', async () => {
  const { master, finish } = await farm((Hold) => {
    const steps = [Hold({ locks: db() }), Hold({ locks: db({ access: 'exclusive' }) })];
    return { builders: ['a', 'b', 'c'].map((name) => builder(name, steps)) };
  });
  const ids = await Promise.all([...'abcabc'].map((name) => master.request(name)));
  const builds = await Promise.all(ids.map(finish));
  expect(builds.map(({ result }) => result)).toEqual(Array(6).fill(SUCCESS));
  const turns = builds
    .flatMap(({ steps }) => steps)
    .sort((a, b) => a.locksAcquiredAt - b.locksAcquiredAt || a.completeAt - b.completeAt);
  for (const [index, turn] of turns.slice(1).entries())
    expect(turn.locksAcquiredAt).toBeGreaterThanOrEqual(turns[index].completeAt);
});

test('a worker lock sends the request to another worker', async () => {
  const locks = [WorkerLock({ name: 'board' })];
  const { master, running, finish } = await farm((Hold) => ({
    workers: workers('lab1', 'lab2'),
    builders: [
      builder('a', [Hold()], { locks }),
      builder('b', [Hold()], { locks, workerNames: ['lab1', 'lab2'] }),
      builder('c', [Hold()], { workerNames: ['lab2'] }),
    ],
  }));
  await running(await master.request('a'));
  await running(await master.request('c'));
  expect((await finish(await master.request('b'))).properties.workername).toBe('lab2');
});

test('locks that a renderable chooses keep back only the requests that want them', async () => {
  const locks = (build) => [MasterLock({ name: build.properties.board })];
  const { master, running, waits } = await farm((Hold) => ({
    workers: workers(...three),
    builders: [builder('a', [Hold()], { workerNames: three, locks })],
  }));
  const on = (board) => master.request('a', { properties: { board } });
  await running(await on('x'));
  const blocked = await on('x');
  await running(await on('y'));
  await waits(
    blocked,
    'lock: lock "x" is held by build #1 of a',
    expect.stringMatching(/busy/),
    expect.stringMatching(/busy/),
  );
});

test('through a reconfiguration, the same name is the same lock, under its new limit', async () => {
  const configFor = (maxCount) => (Hold) => ({
    workers: workers(...three),
    builders: [
      builder('a', [Hold({ name: `hold ${maxCount}` })], {
        workerNames: three,
        locks: db({ maxCount }),
      }),
    ],
  });
  const { master, running, reconfigure, reasons, started } = await farm(configFor(1));
  const ids = [await master.request('a'), await master.request('a'), await master.request('a')];
  await running(ids[0]);
  await reconfigure(configFor(2));
  await running(ids[1]);
  await expect
    .poll(() => reasons(ids[2]))
    .toContain('lock: lock "db" is held by build #1 of a, build #2 of a');
  expect(started).toEqual(ids.slice(0, 2));
});

test('an exclusive request is not starved, and blocks nobody once it is cancelled', async () => {
  const { master, queue, running, waits } = await farm((Hold) => ({
    builders: [
      builder('a', [Hold()], { locks: db({ maxCount: 5 }) }),
      builder('b', [Hold()], { locks: db() }),
      builder('sole', [Hold()], { locks: db({ access: 'exclusive' }) }),
    ],
  }));
  await running(await master.request('a'));
  const sole = await master.request('sole');
  await waits(sole, 'lock: lock "db" is held by build #1 of a');
  const later = await master.request('b');
  await waits(later, `lock: lock "db" is promised first to request ${sole} of sole`);
  await (await queue()).cancel(sole, 'not needed');
  await running(later);
});

test('a request whose worker has gone keeps nobody from the lock', async () => {
  const { master, running, finish, waits } = await farm((Hold) => ({
    workers: workers('lab1', 'lab2'),
    builders: [
      builder('a', [Hold()], { locks: db() }),
      builder('b', [Hold()], { locks: db(), workerNames: ['lab2'] }),
    ],
  }));
  const holder = await master.request('a');
  await running(holder);
  await waits(await master.request('b'), 'lock: lock "db" is held by build #1 of a');
  await (await master.get(Workers)).get('lab2').pause('away');
  const later = await master.request('a');
  await finish(holder);
  await running(later);
});

test("a child goes ahead of an exclusive request, and of its own builder's older one", async () => {
  const { master, running, finish, waits } = await farm((Hold) => ({
    builders: [
      builder('parent', [Hold()], { locks: db({ maxCount: 2 }) }),
      builder('child', [Hold()], { locks: db() }),
      builder('sole', [Hold()], { locks: db({ access: 'exclusive' }) }),
    ],
  }));
  const parent = await master.request('parent');
  await running(parent);
  const sole = await master.request('sole');
  await waits(sole, 'lock: lock "db" is held by build #1 of parent');
  const stranger = await master.request('child');
  await waits(stranger, expect.stringMatching(/promised first/));
  await finish(await master.request('child', { waitedFor: true, parentBuildId: 1 }));
  for (const id of [parent, sole, stranger]) expect((await finish(id)).result).toBe(SUCCESS);
});

test('a child that needs the very lock of its parent ends with the cycle spelled out', async () => {
  const { master, running } = await farm((Hold) => ({
    builders: [
      builder('parent', [Hold()], { locks: db() }),
      builder('child', [Hold()], { locks: db() }),
    ],
  }));
  await running(await master.request('parent'));
  expect(await master.build('child', { waitedFor: true, parentBuildId: 1 })).toMatchObject({
    result: EXCEPTION,
    summary:
      'exception deadlock: request 2 of child, which its parent waits for, waits, as lock "db" is held by build #1 of parent',
  });
});

test('uses of one lock that contradict each other are a mistake in the configuration', async () => {
  const builders = [
    builder('a', [], { locks: db({ maxCount: 2 }) }),
    builder('b', [{ type: 'ShellCommand', command: 'true', locks: db({ maxCount: 3, count: 3 }) }]),
  ];
  expect(await configErrors({ workers: workers('lab1'), builders })).toEqual([
    'builders[1].steps[0].locks[0].maxCount: one name is one lock, and an earlier use of "db" has 2',
    "builders[1].steps[0].locks[0].count: is more than the lock's maxCount, 2",
  ]);
});
