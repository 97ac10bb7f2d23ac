import { Audit, token } from 'millwright/sdk';
import { FakeClock, ScriptedWorker, startMaster, TEST_TOKEN } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { apiOf } from '../../test/test_support/api_client.ts';

const headers = { authorization: `Bearer ${TEST_TOKEN}` };
const read = async (master, query = '') =>
  (await master.fetch(`/auth/audit${query}`, { headers })).json();

test('every action of the API is on record, after a restart too', async () => {
  const master = await startMaster({
    workers: [ScriptedWorker({ name: 'lab1' })],
    builders: [{ name: 'test', workerNames: ['lab1'], steps: [] }],
    schedulers: [
      { type: 'ForceScheduler', name: 'force', builderNames: ['test'] },
      { type: 'AnyBranchScheduler', name: 'all', builderNames: ['test'] },
    ],
  });
  const api = apiOf(master);
  const [{ id }] = await master.store.find('schedulers', { where: { name: 'all' } });
  await api.call('forceschedulers/force', 'force', { reason: 'why not', branch: 'main' });
  await master.finished(1);
  await api.call('workers/1', 'pause', { reason: 'new\ndisk' });
  await api.call('builds/1', 'stop');
  await api.call('builds/1', 'rebuild');
  await api.call('buildrequests/2', 'set_priority', { priority: 5 });
  await api.call('buildrequests/2', 'cancel');
  await api.call('workers/1', 'unpause');
  await api.call(`schedulers/${id}`, 'enable', { enabled: false });
  expect((await api.call('builds/99', 'stop')).status).toBe(404);
  await master.restart();
  const { entries } = await read(master);
  expect(entries[0]).toMatchObject({ who: 'tester', via: 'token', at: expect.any(Number) });
  expect(entries.reverse().map((it) => [it.action, it.target, it.builders, it.details])).toEqual([
    [
      'force',
      'forceschedulers/force',
      ['test'],
      { reason: 'why not', branch: 'main', buildsetid: 1 },
    ],
    ['pause', 'workers/1', [], { name: 'lab1', reason: 'new\ndisk' }],
    ['stop', 'builds/1', ['test'], {}],
    ['rebuild', 'builds/1', ['test'], { buildsetid: 2 }],
    ['set_priority', 'buildrequests/2', ['test'], { priority: 5 }],
    ['cancel', 'buildrequests/2', ['test'], {}],
    ['unpause', 'workers/1', [], { name: 'lab1' }],
    ['enable', `schedulers/${id}`, [], { name: 'all', enabled: false }],
  ]);
});

test('the record comes in pages, and what is too old goes', async () => {
  const clock = new FakeClock();
  const master = await startMaster(
    { www: {}, auditMaxAge: 10 },
    { only: [token('audit-route')], clock },
  );
  const audit = await master.get(Audit);
  const add = (target) => audit.record({ who: 'ci', via: 'token', action: 'reset', target });
  const targets = ({ entries }) => entries.map((it) => it.target);
  for (const target of 'abc') await add(target);
  const first = await read(master, '?limit=2');
  const second = await read(master, `?limit=2&after=${first.next}`);
  expect([targets(first), targets(second), second.next]).toEqual([['c', 'b'], ['a'], null]);
  expect((await read(master, '?limt=2')).error).toContain('Did you mean "limit"?');
  await clock.advance(6);
  await add('d');
  await clock.advance(6);
  await add('e');
  expect(targets(await read(master))).toEqual(['e', 'd']);
});
