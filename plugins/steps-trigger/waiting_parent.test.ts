import {
  CANCELLED,
  deferred,
  defineStep,
  EXCEPTION,
  Queue,
  RETRY,
  Runner,
  SUCCESS,
  Workers,
  z,
} from 'millwright/sdk';
import { ScriptedWorker } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { Trigger } from './mod.ts';
import { startFamily } from './test_support/family.ts';

const waitFor = (...schedulerNames: string[]) =>
  Trigger({ schedulerNames, waitForFinish: true, setProperties: { hold: true } });

function pause() {
  const over = deferred<undefined>();
  const Pause = defineStep({
    type: 'Pause',
    options: z.object({}),
    run: (step) => step.waitFor(over.promise),
  });
  return { step: Pause(), end: () => over.resolve(undefined) };
}

test('stopping the parent stops running children and cancels waiting ones', async () => {
  const locks = [{ type: 'MasterLock', name: 'one at a time' }];
  const { master, stepsBegun } = await startFamily({
    parent: [waitFor('a', 'b')],
    childOptions: { locks },
  });
  const request = await master.request('parent');
  await stepsBegun(2);
  await (await master.get(Runner)).stop(1, 'enough');
  expect((await master.finished(request)).result).toBe(CANCELLED);
  await master.until(
    async () => (await master.store.count('requests', { result: CANCELLED })) === 3,
  );
});

test('a clean shutdown still runs the children, and ends', async () => {
  const before = pause();
  const { master, stepsBegun, release } = await startFamily({
    parent: [before.step, waitFor('a', 'b')],
  });
  await master.request('parent');
  await stepsBegun(1);
  (await master.get(Queue)).drain();
  release();
  before.end();
  await master.stopped;
  await master.restart();
  expect((await master.store.find('builds')).map((it) => it.result)).toEqual([0, 0, 0]);
});

test('the children of a parent that is retried are cancelled', async () => {
  const { master, config, stepsBegun, release } = await startFamily({
    parent: [waitFor('a')],
    parentOptions: { workerNames: ['fragile'] },
    config: { workers: ['w', 'fragile'].map((name) => ScriptedWorker({ name })) },
  });
  const request = await master.request('parent');
  await stepsBegun(2);
  (await master.get(Workers)).get('fragile')?.connection?.close('it was unplugged');
  expect((await master.finished(2)).result).toBe(CANCELLED);
  expect((await master.report(1)).result).toBe(RETRY);
  release();
  await master.restart(config);
  expect((await master.finished(request)).result).toBe(SUCCESS);
});

test('a child goes before an exclusive request for a lock that its parent shares', async () => {
  const lock = { type: 'MasterLock', name: 'lab', maxCount: 2 };
  const before = pause();
  const { master, stepsBegun, release } = await startFamily({
    parent: [before.step, waitFor('a')],
    parentOptions: { locks: [lock] },
    childOptions: { locks: [lock] },
    more: [{ name: 'service', steps: [], locks: [{ ...lock, access: 'exclusive' }] }],
  });
  await master.request('parent');
  await stepsBegun(1);
  const exclusive = await master.request('service');
  const queue = await master.get(Queue);
  await expect.poll(() => queue.waitReasons(exclusive)).toMatchObject([{ kind: 'lock' }]);
  release();
  before.end();
  await master.finished(exclusive);
  const builds = await master.store.find('builds');
  expect(builds.map((it) => [it.requestId, it.result])).toEqual([
    [1, SUCCESS],
    [3, SUCCESS],
    [exclusive, SUCCESS],
  ]);
});

test('a child that needs the lock that its parent holds is reported', async () => {
  const locks = [{ type: 'MasterLock', name: 'lab' }];
  const { master } = await startFamily({
    parent: [waitFor('a')],
    parentOptions: { locks },
    childOptions: { locks },
  });
  expect((await master.build('parent')).result).toBe(EXCEPTION);
  expect((await master.finished(2)).summary).toMatch(/deadlock: .*its parent waits for/);
});
