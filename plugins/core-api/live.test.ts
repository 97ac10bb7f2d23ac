import { on, once } from 'node:events';
import { connect } from 'node:net';
import { Http } from 'millwright/sdk';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket } from 'ws';
import { startLab } from './test_support/start_lab.ts';

async function listen(master, path) {
  const response = await master.fetch(`/sse/${path}`);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  onTestFinished(() => reader.cancel().catch(() => {}));
  let text = '';
  async function next() {
    while (!text.includes('\n\n')) text += (await reader.read()).value;
    const [block, event, data] = /^event: (\w+)\ndata: (.*)\n\n/.exec(text);
    text = text.slice(block.length);
    return event === 'event' ? JSON.parse(data) : data;
  }
  return { id: await next(), next, close: () => reader.cancel() };
}

async function dial(master) {
  const socket = new WebSocket(`${(await master.get(Http)).localUrl.replace('http', 'ws')}ws`);
  onTestFinished(() => socket.terminate());
  const frames = on(socket, 'message');
  await once(socket, 'open');
  const next = async () => JSON.parse((await frames.next()).value[0]);
  const ask = (frame) => {
    socket.send(typeof frame === 'string' ? frame : JSON.stringify({ _id: 1, ...frame }));
    return next();
  };
  return { socket, next, ask };
}

test('server-sent events follow the paths that were added and removed', async () => {
  const { master, api, ids } = await startLab();
  const stream = await listen(master, 'listen/builds/*/finished');
  const status = async (path) => (await master.fetch(`/sse/${path}`)).status;
  await master.build('bad');
  expect(await stream.next()).toEqual({
    key: ['builds', '1', 'finished'],
    message: (await api.list('builds/1'))[0],
  });
  expect(await status(`add/${stream.id}/builders/${ids.good}/builds/*/new`)).toBe(200);
  expect(await status(`remove/${stream.id}/builds/*/finished`)).toBe(200);
  expect(await status(`remove/${stream.id}/builds/*/finished`)).toBe(404);
  await master.build('bad');
  await master.build('good');
  expect((await stream.next()).key).toEqual(['builders', String(ids.good), 'builds', '1', 'new']);
  await stream.close();
  await expect.poll(() => status(`add/${stream.id}/changes/*/*`)).toBe(400);
});

test("a WebSocket gets a build's story in order", async () => {
  const { master } = await startLab();
  const { ask, next } = await dial(master);
  for (const path of [
    'buildrequests/*/*',
    'builds/*/new',
    'builds/1/steps/*/finished',
    'logs/*/finished',
  ]) {
    expect(await ask({ cmd: 'startConsuming', path })).toEqual({ msg: 'OK', code: 200, _id: 1 });
  }
  await master.build('bad');
  const frames = [];
  while (frames.at(-1)?.k !== 'buildrequests/1/complete') frames.push(await next());
  expect(frames.map(({ k }) => k)).toEqual([
    'buildrequests/1/new',
    'buildrequests/1/claimed',
    'builds/1/new',
    'logs/1/finished',
    'builds/1/steps/1/finished',
    'buildrequests/1/complete',
  ]);
  expect(frames[4].m).toMatchObject({ name: 'compile', results: 2 });
});

test('a bad frame gets an error, and an oversized one ends only its own connection', async () => {
  const { master } = await startLab();
  const [{ ask }, other] = [await dial(master), await dial(master)];
  for (const frame of ['{', 'null', '{"cmd":"ping"}', {}, { cmd: 'startConsuming' }]) {
    expect((await ask(frame)).code).toBe(400);
  }
  expect((await ask({ cmd: 'stopConsuming', path: 'a/b' })).error).toBe(
    "path was not consumed 'a/b'",
  );
  expect((await ask({ cmd: 'dance' })).code).toBe(404);
  other.socket.send('x'.repeat(20_000));
  expect((await once(other.socket, 'close'))[0]).toBe(1009);
  expect(await ask({ cmd: 'ping' })).toEqual({ msg: 'pong', code: 200, _id: 1 });
});

test('an event that nobody asked for is not looked up', async () => {
  const { master, api } = await startLab();
  const { ask, next } = await dial(master);
  await ask({ cmd: 'startConsuming', path: 'workers/*/state_updated' });
  const find = vi.spyOn(master.store, 'find');
  await master.store.write((tx) => tx.addChanges([{ author: 'author' }]));
  await api.call('workers/lab1', 'pause');
  expect((await next()).m).toMatchObject({ name: 'lab1', paused: true });
  expect(find.mock.calls.filter(([kind]) => kind === 'sourceStamps')).toEqual([]);
});

test('a subscriber that does not read is dropped, and one that does goes on', async () => {
  const { master } = await startLab();
  const { port } = new URL((await master.get(Http)).localUrl);
  const stuck = connect(Number(port), '127.0.0.1').on('error', () => {});
  onTestFinished(() => void stuck.destroy());
  stuck.write('GET /sse/listen/changes/*/new HTTP/1.1\r\nhost: localhost\r\n\r\n');
  await once(stuck, 'readable');
  const [deaf, keen] = [await dial(master), await dial(master)];
  for (const it of [deaf, keen]) await it.ask({ cmd: 'startConsuming', path: 'changes/*/new' });
  deaf.socket.pause();
  const dropped = () => master.log.filter((line) => line.includes('dropped a subscriber')).length;
  for (let id = 1; dropped() < 2; id++) {
    expect(id).toBeLessThan(100);
    await master.store.write((tx) => tx.addChanges([{ author: 'a', comments: 'x'.repeat(1e6) }]));
    expect((await keen.next()).k).toBe(`changes/${id}/new`);
  }
  await once(stuck.resume(), 'close');
  deaf.socket.resume();
  await once(deaf.socket, 'close');
});
