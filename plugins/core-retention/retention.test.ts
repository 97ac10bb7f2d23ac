import { join } from 'node:path';
import { deferred, Events, Schedulers } from 'millwright/sdk';
import { configErrors, FakeClock, startMaster } from 'millwright/sdk/testing';
import sqlite3 from 'sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { startHttpReceiver } from '../../test/test_support/http_receiver.ts';
import { DAY, History } from './test_support/history.ts';

const NEVER = new AbortController().signal;
const EVERYTHING = { logs: { keep: 0 }, builds: { keep: 1 }, changes: { keep: 0 } };

const REFERENCES = `log_chunks.log_id logs, logs.step_id steps, steps.build_id builds,
  test_results.set_id test_result_sets, test_result_sets.build_id builds, builds.request_id requests,
  builds.buildset_id buildsets, requests.buildset_id buildsets, requests.collapsed_into_id requests,
  buildsets.parent_build_id builds, buildsets.rebuilt_build_id builds, build_changes.build_id builds,
  build_changes.change_id changes, buildset_changes.change_id changes, changes.parent_id changes,
  buildset_changes.buildset_id buildsets, buildset_source_stamps.buildset_id buildsets,
  buildset_source_stamps.source_stamp_id source_stamps, changes.source_stamp_id source_stamps,
  source_stamps.patch_id patches`;

async function start(config = {}) {
  const clock = new FakeClock();
  const master = await startMaster(config, { clock, only: [] });
  const history = new History(master.store);
  const prune = (horizons) => master.store.prune(horizons, NEVER);
  const ids = async (kind) => (await master.store.find(kind)).map(({ id }) => id);
  return { master, clock, history, prune, ids };
}

/** Some tables have no records that the store shows, so this reads the file. */
async function countRows(master, from) {
  const database = new sqlite3.Database(join(master.basedir, '.millwright/state.sqlite'));
  return new Promise((resolve, reject) =>
    database.all(`select count(*) as count from ${from}`, (error, rows) =>
      database.close(() => (error ? reject(error) : resolve(rows[0].count))),
    ),
  );
}

async function expectNoOrphans(master) {
  for (const reference of REFERENCES.split(',')) {
    const [table, column, target] = reference.trim().split(/[. ]/);
    const dangling = `${table} where ${column} > 0 and ${column} not in (select id from ${target})`;
    expect(await countRows(master, dangling), reference).toBe(0);
  }
}

test('prunes by count for each builder, at start, and leaves no row behind', async () => {
  const { master, history, ids } = await start();
  const first = await history.build('a', { chunks: 100, tests: 1200, patch: true });
  await history.cancelled('a');
  await history.build('b', { parentBuildId: first.id, rebuiltBuildId: first.id });
  for (let count = 0; count < 3; count++) await history.build('a');
  await master.restart({
    retention: { builds: { maxCount: 2 }, logs: { maxCount: 1 }, changes: { maxCount: 2 } },
  });
  await master.until(() => master.log.some((line) => line.includes('dropped')));
  expect(master.log).toContain(
    'info retention: dropped builds: 2, changes: 4, logs of further builds: 1',
  );
  expect(await ids('builds')).toEqual([2, 4, 5]);
  expect(await ids('buildsets')).toEqual([3, 5, 6]);
  expect(await ids('changes')).toEqual([5, 6]);
  expect((await master.report(4)).steps[0].logs).toEqual({});
  expect((await master.report(5)).steps[0].stdout).toBe('a line\n');
  await expectNoOrphans(master);
  const tables = ['patches', 'source_stamps', 'requests', 'log_chunks', 'test_results'];
  expect(await Promise.all(tables.map((it) => countRows(master, it)))).toEqual([0, 3, 3, 2, 3]);
  expect((await new History(master.store).build('a')).number).toBe(5);
});

test("prunes by age at each interval, but keeps a builder's last build", async () => {
  const limit = { maxAge: 2 * DAY };
  const retention = { builds: limit, changes: limit, logs: limit, interval: 3 * DAY };
  const { master, clock, history, ids } = await start({ retention });
  await clock.timerSet(3 * DAY);
  await history.build('a');
  await history.build('a');
  await history.build('b');
  await clock.advance(2 * DAY);
  await history.build('b', { when: 1 });
  await clock.advance(DAY);
  await master.until(() => master.log.some((line) => line.includes('dropped')));
  expect(await ids('builds')).toEqual([2, 4]);
  expect(await master.store.count('logs')).toBe(1);
  // Its commit is ancient, but it came only yesterday.
  expect(await ids('changes')).toEqual([4]);
});

test.each([
  [
    'a sibling that waits',
    async (history) => {
      const { requestIds } = await history.request(['a', 'b']);
      await history.run(requestIds[0]);
      return requestIds[1];
    },
  ],
  [
    'a child that waits',
    async (history) => {
      const { id } = await history.build('a');
      return (await history.request(['b'], { parentBuildId: id })).requestIds[0];
    },
  ],
  [
    'a rebuild that waits',
    async (history) => {
      const { id } = await history.build('a');
      return (await history.request(['b'], { rebuiltBuildId: id })).requestIds[0];
    },
  ],
  [
    'a parent that has not ended',
    async (history) => {
      const { requestIds } = await history.request(['b', 'c']);
      await history.build('a', { parentBuildId: (await history.run(requestIds[0])).id });
      return requestIds[1];
    },
  ],
  [
    'a request that took its place, twice removed',
    async (history, store) => {
      const ids = [];
      for (let count = 0; count < 3; count++)
        ids.push(...(await history.request(['a'])).requestIds);
      await store.write((tx) => tx.collapseRequests([ids[0]], ids[1]));
      await store.write((tx) => tx.collapseRequests([ids[1]], ids[2]));
      return ids[2];
    },
  ],
])('spares all that is tied to %s, until that has ended', async (_name, arrange) => {
  const { master, history, prune, ids } = await start();
  const waiting = await arrange(history, master.store);
  const kinds = ['builds', 'logs', 'requests', 'buildsets', 'changes', 'sourceStamps'];
  const before = await Promise.all(kinds.map(ids));
  await history.build('a');
  await history.build('a');
  expect((await prune(EVERYTHING)).builds).toBe(1);
  expect(await Promise.all(kinds.map(ids))).toEqual(before.map((it) => expect.arrayContaining(it)));
  await history.run(waiting);
  await prune(EVERYTHING);
  expect([await ids('changes'), await ids('logs')]).toEqual([[], []]);
  await expectNoOrphans(master);
});

test('spares a running build', async () => {
  const { master, history, prune } = await start();
  const { requestIds } = await history.request(['a']);
  const running = await history.run(requestIds[0], { result: null });
  await history.build('a');
  expect(await prune(EVERYTHING)).toEqual({ logs: 1, builds: 0, changes: 1 });
  expect((await master.report(running.id)).steps[0].stdout).toBe('a line\n');
});

test('spares what a follower has yet to see', async () => {
  const { master, history, prune } = await start();
  const [events, gate] = [await master.get(Events), deferred()];
  const follower = {
    name: 'slow',
    types: ['change.new', 'build.finished'],
    handle: () => gate.promise,
  };
  const ending = new AbortController();
  onTestFinished(() => ending.abort());
  await events.follow(follower, ending.signal);
  await history.build('a');
  await history.build('a');
  await master.store.write((tx) => tx.addChanges([{ author: 'developer' }]));
  expect(await prune(EVERYTHING)).toEqual({ logs: 0, builds: 0, changes: 0 });
  gate.resolve();
  await events.caughtUp();
  expect(await prune(EVERYTHING)).toEqual({ logs: 1, builds: 1, changes: 3 });
});

test('spares changes that wait in a scheduler, and a build whose report is not delivered', async () => {
  const scheduler = {
    type: 'AnyBranchScheduler',
    name: 'all',
    builderNames: ['a'],
    treeStableTimer: DAY,
  };
  const receiver = await startHttpReceiver();
  receiver.mood = 'busy';
  const { master, history, prune } = await start({
    workers: [{ type: 'Worker', name: 'w', password: 'unused' }],
    builders: [{ name: 'a', workerNames: ['w'], steps: [] }],
    schedulers: [scheduler],
    reporters: [{ type: 'HttpStatusPush', serverUrl: receiver.url }],
  });
  await history.build('b');
  await history.build('b');
  await master.store.write((tx) => tx.addChanges([{ author: 'developer', branch: 'other' }]));
  await (await master.get(Events)).caughtUp();
  await (await master.get(Schedulers)).caughtUp();
  expect(await prune(EVERYTHING)).toEqual({ logs: 0, builds: 0, changes: 0 });
});

test('lets other writes in, and a pruning that was cut short leaves no orphan', async () => {
  const { master, history, prune, ids } = await start();
  for (let count = 0; count < 3; count++) await history.build('a');
  const stopper = new AbortController();
  const pruning = master.store.prune(EVERYTHING, stopper.signal).catch(() => 'cut short');
  while ((await master.store.write((tx) => tx.count('builds'))) === 3);
  stopper.abort();
  expect(await pruning).toBe('cut short');
  await expectNoOrphans(master);
  await prune(EVERYTHING);
  expect(await ids('buildsets')).toEqual([3]);
});

test('refuses an age that looks like days, and an empty limit', async () => {
  expect(await configErrors({ retention: { logs: { maxAge: 30 }, builds: {} } })).toEqual([
    expect.stringMatching(/^retention.logs.maxAge: is in seconds/),
    'retention.builds: needs maxAge or maxCount',
  ]);
});
