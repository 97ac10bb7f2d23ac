import {
  type BuildContext,
  changeOptions,
  deferred,
  defineScheduler,
  Host,
  Schedulers,
  z,
} from 'millwright/sdk';
import { schedulerContract, startSchedulers } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';

const EveryChange = defineScheduler({
  type: 'EveryChange',
  options: changeOptions,
  create: () => ({
    async onChanges(changes, turn) {
      for (const change of changes) {
        if (change.important) await turn.build({ changes: [change] });
      }
    },
  }),
});

const basics = { name: 'every', builderNames: ['test'] };
const every = (options = {}) => EveryChange({ ...basics, ...options });
const fail = () => {
  throw new Error('out of order');
};

schedulerContract("A third party's scheduler", { make: EveryChange });

test('renders builder names and properties from the changes', async () => {
  const scene = await startSchedulers([
    every({
      builderNames: ({ changes }: BuildContext) => changes[0]?.files,
      properties: {
        arch: 'arm',
        label: ({ properties, sourceStamps }: BuildContext) =>
          `${properties.arch}-${sourceStamps[0]?.revision}`,
      },
      priority: (names: string[], changes: Record<string, unknown[]>) =>
        names.length * 10 + Number(changes['']?.length),
      reason: '%(classname)s %(name)s',
    }),
  ]);
  await scene.push(
    { revision: 'r1', files: ['docs', 'gone'], properties: { arch: ['x86', 'Change'] } },
    { revision: 'r2', files: [] },
  );
  expect(await scene.buildsets()).toMatchObject([
    {
      builderNames: ['docs'],
      properties: { arch: ['x86', 'Change'], label: ['x86-r1', 'Scheduler'] },
      priority: 21,
      reason: 'EveryChange every',
    },
  ]);
  expect(scene.master.log).toContainEqual(expect.stringContaining('no builder is named "gone"'));
});

test.each([
  [{ fileIsImportant: fail }, 2, /counts as important: .*out of order/],
  [{ priority: fail }, 2, /the priority is 0: .*out of order/],
  [{ priority: () => 0.5 }, 2, /expected a whole number/],
  [{ builderNames: fail }, 0, /made no build: builderNames: out of order/],
  [{ properties: { key: (it: BuildContext) => it.secret('key') } }, 0, /would be stored/],
])('a failing callback is reported, and holds nothing up (%#)', async (options, count, line) => {
  const scene = await startSchedulers([every(options)]);
  await scene.push('r1', 'r2');
  expect(await scene.built()).toHaveLength(count);
  expect(scene.master.log).toContainEqual(expect.stringMatching(line));
});

test('a filter that hangs loses its own change only', async () => {
  const filterFn = ({ revision = '' }) => revision !== 'r1' || new Promise(() => {});
  const config = { callbackTimeout: 7 };
  const scene = await startSchedulers([every({ changeFilter: { filterFn } })], { config });
  const pushed = scene.push('r1', 'r2');
  await scene.clock.timerSet(7);
  await scene.advance(7);
  await pushed;
  expect(await scene.built()).toEqual([['r2']]);
});

test('a turn that throws stores nothing, and is taken again', async () => {
  const faults = new Set(['changes', 'alarm']);
  const Shaky = defineScheduler({
    type: 'Shaky',
    options: z.object({}),
    create: () => ({
      async onChanges(changes, turn) {
        await turn.build({ changes });
        turn.setState('count', Number((await turn.getState('count')) ?? 0) + 1);
        turn.setAlarm('later', turn.now + 10);
        if (faults.delete('changes')) fail();
      },
      async onAlarm(name, turn) {
        await turn.build({ reason: `${name} ${await turn.getState('count')}` });
        if (faults.delete('alarm')) fail();
      },
    }),
  });
  const scene = await startSchedulers([Shaky({ ...basics, reason: 'change' })]);
  const host = await scene.master.get(Host);
  const problem = () => host.health().find(({ name }) => name === 'every')?.problem;
  const pushed = scene.push('r1');
  await scene.clock.timerSet(1);
  expect(problem()).toContain('out of order');
  await scene.advance(1);
  await pushed;
  expect(problem()).toBeNull();
  await scene.clock.advance(10);
  await scene.clock.timerSet(1);
  expect(problem()).toContain('out of order');
  await scene.advance(1);
  expect((await scene.buildsets()).map((it) => it.reason)).toEqual(['change', 'later 1']);
  expect(problem()).toBeNull();
});

test('a hook that hangs shows as a problem, is given up, and is called again', async () => {
  let calls = 0;
  const begun = deferred();
  const Stuck = defineScheduler({
    type: 'Stuck',
    options: z.object({}),
    create: () => ({
      onChanges(changes, turn) {
        begun.resolve();
        return ++calls > 1 ? turn.build({ changes }) : new Promise(() => {});
      },
    }),
  });
  const scene = await startSchedulers([Stuck(basics)], { config: { callbackTimeout: 3 } });
  const host = await scene.master.get(Host);
  const problem = () => host.health().find(({ name }) => name === 'every')?.problem;
  const pushed = scene.push('r1');
  await begun.promise;
  await scene.clock.advance(6);
  expect(problem()).toBe('onChanges has been running for over 6 s');
  await scene.clock.advance(54);
  await scene.clock.timerSet(1);
  expect(problem()).toBe('onChanges did not finish within 60 s');
  await scene.advance(1);
  await pushed;
  expect(await scene.built()).toEqual([['r1']]);
  expect(problem()).toBeNull();
});

test('a push is handed over in batches, each change once', async () => {
  const sizes: number[] = [];
  const Counting = defineScheduler({
    type: 'Counting',
    options: z.object({}),
    create: () => ({ onChanges: (changes) => void sizes.push(changes.length) }),
  });
  const scene = await startSchedulers([Counting(basics)]);
  await scene.push(...Array.from({ length: 510 }, (_, index) => `r${index}`));
  expect(sizes).toEqual([...Array(25).fill(20), 10]);
});

test('a push whose every change is built is stored in short transactions', async () => {
  const storedAtEachCall: number[] = [];
  const Watching = defineScheduler({
    type: 'Watching',
    options: z.object({}),
    create: () => ({
      async onChanges(changes, turn) {
        storedAtEachCall.push((await turn.store.find('buildsets', {})).length);
        for (const change of changes) await turn.build({ changes: [change] });
      },
    }),
  });
  const scene = await startSchedulers([Watching(basics)]);
  const revisions = Array.from({ length: 70 }, (_, index) => `r${index}`);
  await scene.push(...revisions);
  expect(storedAtEachCall).toEqual([0, 20, 40, 60]);
  expect(await scene.built()).toEqual(revisions.map((it) => [it]));
});

test('submits at once with the defaults of the codebases, unless it is disabled', async () => {
  const codebases = { app: { repository: 'app.git', branch: 'main' } };
  const scene = await startSchedulers([every({ codebases })]);
  const scheduler = (await scene.master.get(Schedulers)).get('every');
  await scheduler?.submit({ sourceStamps: [{ codebase: 'app', branch: 'dev' }] });
  expect(await scene.buildsets()).toMatchObject([
    { sourceStamps: [{ repository: 'app.git', branch: 'dev' }] },
  ]);
  await expect(scheduler?.submit({ sourceStamps: [{}, {}] })).rejects.toThrow('two source stamps');
  await scene.setEnabled('every', false);
  await expect(scheduler?.submit({})).rejects.toThrow('scheduler every is disabled');
});

test('the record names the master for as long as the scheduler is configured', async () => {
  const scene = await startSchedulers([every()]);
  const { store } = scene.master;
  expect(await store.find('schedulers')).toMatchObject([
    { name: 'every', masterId: store.masterId },
  ]);
  await scene.reconfigure([]);
  await expect.poll(() => store.find('schedulers')).toMatchObject([{ masterId: null }]);
});
