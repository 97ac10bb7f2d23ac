import { FakeClock, schedulerContract, startSchedulers } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { AnyBranchScheduler } from './mod.ts';

const all = (options = {}) =>
  AnyBranchScheduler({ name: 'all', builderNames: ['test'], treeStableTimer: 60, ...options });

schedulerContract('AnyBranchScheduler', { make: AnyBranchScheduler });
schedulerContract('AnyBranchScheduler with a timer', { make: all, delay: 60 });

test('has a timer for each branch, repository, project and codebase', async () => {
  const scene = await startSchedulers([all({ codebases: ['', 'lib'] })]);
  await scene.push(
    'main1',
    { revision: 'branch', branch: 'dev' },
    { revision: 'repository', repository: 'fork.git' },
    { revision: 'project', project: 'other' },
    { revision: 'codebase', codebase: 'lib' },
  );
  await scene.advance(59);
  await scene.push('main2');
  expect(await scene.built()).toEqual([]);
  await scene.advance(1);
  expect(await scene.built()).toEqual([['branch'], ['repository'], ['project'], ['codebase']]);
  await scene.advance(59);
  expect((await scene.buildsets())[4]).toMatchObject({
    revisions: ['main1', 'main2'],
    sourceStamps: [{ revision: 'main2' }, { codebase: 'lib' }],
  });
});

test('a timer keeps its deadline across a restart, and fires if that has passed', async () => {
  const scene = await startSchedulers([all()]);
  await scene.push('r1');
  await scene.restart(59);
  expect(await scene.built()).toEqual([]);
  await scene.advance(1);
  await scene.push('r2');
  await scene.restart(1000);
  expect(await scene.built()).toEqual([['r1'], ['r2']]);
});

test('waiting changes go by a new timer, and are built if it is removed', async () => {
  const scene = await startSchedulers([all()]);
  await scene.push('r1');
  await scene.reconfigure([all({ treeStableTimer: 100 })]);
  await scene.advance(99);
  expect(await scene.built()).toEqual([]);
  await scene.reconfigure([all({ treeStableTimer: null })]);
  expect(await scene.built()).toEqual([['r1']]);
});

test('waiting changes outlast a change of type', async () => {
  const scene = await startSchedulers([all()]);
  await scene.push('r1');
  await scene.reconfigure([{ ...all(), type: 'SingleBranchScheduler', branch: 'main' }]);
  await scene.advance(60);
  expect(await scene.built()).toEqual([['r1']]);
});

test.each([
  { onlyImportant: false, at60: [], at90: [['doc1', 'code', 'doc2']] },
  { onlyImportant: true, at60: [['code']], at90: [['code']] },
])(
  'unimportant changes, with onlyImportant $onlyImportant',
  async ({ onlyImportant, ...built }) => {
    const fileIsImportant = ({ revision = '' }) => !revision.startsWith('doc');
    const scene = await startSchedulers([all({ fileIsImportant, onlyImportant })]);
    await scene.push('doc1');
    await scene.advance(600);
    await scene.push('code');
    await scene.advance(30);
    await scene.push('doc2');
    await scene.advance(30);
    expect(await scene.built()).toEqual(built.at60);
    await scene.advance(30);
    expect(await scene.built()).toEqual(built.at90);
  },
);

test('takes only its branches and categories', async () => {
  const scene = await startSchedulers([
    all({ treeStableTimer: 0, branches: ['dev', null], categories: ['push'] }),
  ]);
  await scene.push(
    { revision: 'main', category: 'push' },
    { revision: 'tag', branch: 'dev', category: 'tag' },
    { revision: 'default', branch: null, category: 'push' },
  );
  expect(await scene.built()).toEqual([['default']]);
});

test('a push of 5,000 commits becomes one buildset with them all', async () => {
  const scene = await startSchedulers([all()]);
  const revisions = Array.from({ length: 5000 }, (_, index) => `r${index}`);
  await scene.push(...revisions);
  await scene.advance(60);
  expect(await scene.buildsets()).toMatchObject([
    { revisions, sourceStamps: [{ revision: 'r4999' }] },
  ]);
});

test('the timer does not run out in the middle of a push that takes long to read', async () => {
  const clock = new FakeClock();
  async function filterFn({ revision = '' }) {
    if (revision === 'r500') await clock.advance(61);
    if (revision === 'r1000') await clock.advance(1);
    return true;
  }
  const config = { callbackTimeout: 100 };
  const scene = await startSchedulers([all({ changeFilter: { filterFn } })], { clock, config });
  await scene.push(...Array.from({ length: 1001 }, (_, index) => `r${index}`));
  await scene.advance(60);
  expect((await scene.built()).map((it) => it.length)).toEqual([1001]);
});
