import fc from 'fast-check';
import { CANCELLED, SUCCESS } from 'millwright/sdk';
import { expect, test } from 'vitest';
import { apiOf } from '../../test/test_support/api_client.ts';
import { hasMoreValues } from './endpoints/has_more_values.ts';
import { startLab } from './test_support/start_lab.ts';

async function startSlowBuild({ master }) {
  const requestId = await master.request('slow');
  await master.until(() => master.store.count('steps', { name: 'wait' }));
  return requestId;
}

test("a force answers with its requests, and its owner is the token's", async () => {
  const { master, api, ids } = await startLab();
  const params = { builderid: String(ids.good), branch: 'main', reason: 'why not', owner: 'other' };
  expect(await api.call('forceschedulers/force', 'force', params)).toEqual({
    status: 200,
    jsonrpc: '2.0',
    id: 7,
    result: [1, { [ids.good]: 1 }],
  });
  expect((await master.finished(1)).result).toBe(SUCCESS);
  expect(await api.list('buildsets/1')).toMatchObject([
    { reason: "A build was forced by 'tester': why not", sourcestamps: [{ branch: 'main' }] },
  ]);
  const all = await api.call('forceschedulers/force', 'force');
  expect(Object.keys(all.result[1])).toHaveLength(4);
  expect(master.log).toContain('info audit: tester: force forceschedulers/force');
});

test('a wrong form gets its errors by field, and stores nothing', async () => {
  const { master, api } = await startLab();
  const force = async (params) => {
    const { status, error } = await api.call('forceschedulers/force', 'force', params);
    return [status, error.code, error.message];
  };
  const dash = 'must not begin with "-"';
  expect(await force({ branch: '-b', revision: ' --upload-pack=x' })).toEqual([
    400,
    -32602,
    { branch: dash, revision: dash },
  ]);
  expect(await force({ builderid: 99 })).toEqual([400, -32602, { builderid: expect.any(String) }]);
  expect(await force({ builderNames: [] })).toEqual([
    400,
    -32602,
    'builderNames: must not be empty',
  ]);
  expect(await force({ branch: { a: 1 } })).toEqual([
    400,
    -32602,
    expect.stringContaining('branch'),
  ]);
  expect(await master.store.count('buildsets')).toBe(0);
});

test('a malformed call gets the JSON-RPC error for its fault', async () => {
  const { master, api } = await startLab();
  const fault = ({ status, error }) => [status, error.code];
  const post = async (body) => fault(await api.post('workers/lab1', body));
  expect(await post('{')).toEqual([400, -32700]);
  expect(await post('[]')).toEqual([400, -32600]);
  expect(await post('{"jsonrpc":"1.0","method":"pause"}')).toEqual([400, -32600]);
  expect(await post('{"jsonrpc":"2.0","method":"toString"}')).toEqual([400, -32601]);
  expect(await post('{"jsonrpc":"2.0","method":"pause","params":{"reason":1}}')).toEqual([
    400, -32602,
  ]);
  expect(fault(await api.call('builds/9', 'stop'))).toEqual([404, -32600]);
  expect((await api.post('workers/lab1', ' '.repeat(2 ** 20 + 1))).status).toBe(413);
  const asForm = { method: 'POST', headers: { authorization: 'Bearer developer' }, body: '{}' };
  expect(await (await master.fetch('/api/v2/builds/1', asForm)).text()).toContain('content-type');
  expect(
    (await api.post('workers/lab1', '\ufeff{"jsonrpc":"2.0","method":"pause"}\r\n')).status,
  ).toBe(200);
});

test('a call of too many values is refused, whatever its texts hold', async () => {
  const { api } = await startLab();
  const force = async (params) => (await api.call('forceschedulers/force', 'force', params)).status;
  expect(await force({ many: Array(5001).fill({}) })).toBe(413);
  expect(await force({ builderid: 'idle', other: '\\",['.repeat(5001) })).toBe(200);
  fc.assert(
    fc.property(fc.array(fc.string(), { minLength: 1 }), (texts) => {
      const json = JSON.stringify(texts);
      return hasMoreValues(json, texts.length - 1) && !hasMoreValues(json, texts.length);
    }),
  );
});

test('each action needs its role', async () => {
  const { master } = await startLab();
  await master.build('good');
  await master.request('idle');
  const actions = [
    ['forceschedulers/force', 'force', { builderid: 'idle' }, 200],
    ['builds/1', 'stop', {}, 200],
    ['builders/good/builds/1', 'rebuild', {}, 200],
    ['buildrequests/2', 'set_priority', { priority: 1 }, 200],
    ['buildrequests/2', 'cancel', {}, 200],
    ...['pause', 'unpause', 'stop', 'kill'].map((method) => ['workers/away', method, {}, 403]),
    ['schedulers/1', 'enable', { enabled: true }, 403],
  ];
  for (const [path, method, params, forDeveloper] of actions) {
    const statuses = [];
    for (const token of ['wrong', 'viewer', 'developer']) {
      statuses.push((await apiOf(master, token).call(path, method, params)).status);
    }
    expect(statuses, `${method} ${path}`).toEqual([401, 403, forDeveloper]);
  }
});

test('a running build shows its progress, and says who stopped it', async () => {
  const lab = await startLab();
  const { master, api } = lab;
  const requestId = await startSlowBuild(lab);
  const progress = [{ buildid: 1, steps_done: 0, step_count: 1, current_step: 'wait' }];
  expect(await api.list('builds/1/progress')).toMatchObject(progress);
  expect(await api.list('progress')).toMatchObject(progress);
  await api.call('builds/1', 'stop', { reason: 'wrong board' });
  expect((await master.finished(requestId)).result).toBe(CANCELLED);
  expect((await api.list('builds/1'))[0].state_string).toContain(
    'stopped: wrong board (by tester)',
  );
  expect(await api.list('builds/1/progress')).toEqual([]);

  lab.release();
  const { result } = await api.call('builds/1', 'rebuild');
  expect((await master.finished(result[1][lab.ids.slow])).result).toBe(SUCCESS);
  expect(await api.list(`buildsets/${result[0]}`)).toMatchObject([
    { rebuilt_buildid: 1, reason: expect.stringContaining('requested by tester') },
  ]);
});

test('a waiting request says why, takes a priority, and can be cancelled', async () => {
  const { master, api } = await startLab();
  const path = `buildrequests/${await master.request('idle')}`;
  expect(await api.list(`${path}/wait_reasons`)).toEqual([
    { kind: 'no-worker', message: expect.stringContaining('away') },
  ]);
  await api.call(path, 'set_priority', { priority: 5 });
  await api.call(path, 'cancel');
  expect(await api.list(path)).toMatchObject([{ priority: 5, complete: true, results: CANCELLED }]);
  expect(await api.list(`${path}/wait_reasons`)).toEqual([]);
  expect((await api.call(path, 'set_priority', { priority: 1 })).status).toBe(409);
});

test('a worker is paused, unpaused and shut down', async () => {
  const { master, api } = await startLab();
  await api.call('workers/lab1', 'pause', { reason: 'new disk' });
  expect(await api.list('workers/lab1')).toMatchObject([
    { paused: true, pause_reason: 'new disk (by tester)' },
  ]);
  const requestId = await master.request('good');
  expect(await api.list(`buildrequests/${requestId}/wait_reasons`)).toMatchObject([
    { kind: 'paused' },
  ]);
  await api.call('workers/lab1', 'unpause');
  expect((await master.finished(requestId)).result).toBe(SUCCESS);
  await api.call('workers/lab1', 'stop');
  await master.until(async () => (await api.list('workers/lab1'))[0].connected_to.length === 0);
});

test('a disabled scheduler forces nothing', async () => {
  const { api } = await startLab();
  await api.call('schedulers/force', 'enable', { enabled: false });
  expect(await api.list('forceschedulers/force')).toMatchObject([{ enabled: false }]);
  const { status, error } = await api.call('forceschedulers/force', 'force');
  expect([status, error.message]).toEqual([409, expect.stringContaining('disabled')]);
});
