import { once } from 'node:events';
import { connect } from 'node:net';
import { pipeline } from 'node:stream';
import { createServer } from 'node:tls';
import { CANCELLED, deferred, Events, EXCEPTION, RETRY, Runner, SUCCESS } from 'millwright/sdk';
import { configErrors, FakeClock } from 'millwright/sdk/testing';
import { expect, onTestFinished, test } from 'vitest';
import { selfSigned } from '../../test/test_support/self_signed.ts';
import { startYard } from './test_support/yard.ts';

test('gives each instance a password of its own, which ends with it', async () => {
  const { master, workers, launches } = await startYard({ buildWaitTimeout: 0 });
  const requests = [await master.request('quick'), await master.request('quick')];
  for (const id of requests) expect((await master.finished(id)).result).toBe(SUCCESS);
  const passwords = launches.map(({ agent }) => agent.password);
  expect(new Set(passwords).size).toBe(2);
  for (const it of passwords) expect(await workers.authenticate('w', it)).toBe(false);
});

test('keeps an idle instance for buildWaitTimeout, with only a hash of its password', async () => {
  const clock = new FakeClock();
  const { master, workers, machines, launches } = await startYard({}, { clock });
  await master.build('quick');
  const { password, nodeArgs } = launches[0].agent;
  const stored = await master.store.listState(`latent:${master.store.masterId}`);
  expect(stored).toHaveLength(1);
  expect(JSON.stringify([stored, nodeArgs, master.log])).not.toContain(password);
  expect(await workers.authenticate('w', password)).toBe(true);
  expect(await workers.authenticate('w', stored[0].value.passwordHash)).toBe(false);

  await clock.advance(599);
  await master.build('quick');
  await clock.advance(599);
  expect([launches.length, workers.get('w').onDemand.whyGone()]).toEqual([1, undefined]);
  await clock.advance(1);
  await expect.poll(() => machines.size).toBe(0);
});

test('backs off for longer each time, as a whole pool, and the queue says why', async () => {
  const clock = new FakeClock();
  const { master, hooks, launches, ended, get } = await startYard({ poolSize: 3 }, { clock });
  hooks.start = () => Promise.reject(new Error('no capacity'));
  const request = await master.request('quick');
  for (const [index, rest] of [10, 20].entries()) {
    expect((await ended(index + 1)).result).toBe(RETRY);
    const { wait_reasons } = await get(`buildrequests/${request}/wait_reasons`);
    expect(wait_reasons).toHaveLength(3);
    expect(wait_reasons[0].message).toBe(
      `worker w-1 is in quarantine for another ${rest} s: an instance could not start: no capacity`,
    );
    expect(launches).toHaveLength(index + 1);
    if (index === 1) hooks.start = async () => {};
    await clock.advance(rest);
  }
  expect(await master.finished(request)).toMatchObject({ number: 3, result: SUCCESS });
});

test('gives up on an instance that never connects, and reports it as missing', async (context) => {
  const clock = new FakeClock();
  const yard = await startYard({ image: 'mute', notifyOnMissing: 'ops@example.org' }, { clock });
  const missing = [];
  const events = await yard.master.get(Events);
  events.subscribe((it) => it.type === 'worker.missing' && missing.push(it), context.signal);
  const request = await yard.master.request('quick');
  await expect.poll(() => yard.machines.size).toBe(1);
  expect((await yard.get(`buildrequests/${request}/wait_reasons`)).wait_reasons).toEqual([
    { kind: 'worker-starting', message: 'worker w is starting' },
  ]);
  await clock.advance(1200);
  const build = await yard.ended(1);
  expect([build.result, yard.machines.size]).toEqual([RETRY, 0]);
  expect(build.summary).toContain('did not connect within 1200 s');
  expect(missing).toMatchObject([{ notify: ['ops@example.org'] }]);
});

test('a build stops at once, and what its start goes on to make is removed', async () => {
  const { master, hooks, launches, machines } = await startYard();
  const [slow, stopped] = [deferred(), deferred()];
  hooks.start = () => slow.promise;
  hooks.stop = async () => stopped.resolve(machines.size);
  const request = await master.request('quick');
  await expect.poll(() => launches.length).toBe(1);
  await (await master.get(Runner)).stop(1, 'enough');
  expect((await master.finished(request)).result).toBe(CANCELLED);
  slow.resolve();
  expect(await stopped.promise).toBe(1);
  await expect.poll(() => machines.size).toBe(0);
});

test('a restart during a start removes that instance, and the build starts another', async () => {
  const { master, hooks, launches, machines } = await startYard();
  hooks.start = ({ signal }) => once(signal, 'abort');
  const request = await master.request('quick');
  await expect.poll(() => launches.length).toBe(1);
  hooks.start = async () => {};
  await master.restart();
  const build = await master.finished(request);
  expect(build).toMatchObject({ number: 1, result: SUCCESS });
  expect(Object.values(build.steps[0].logs).join('')).toContain(`starting ${launches[1].id}`);
  expect([...machines.keys()]).toEqual([`north ${launches[1].id}`]);
});

test('a build whose instance died while the master was away is retried at once', async () => {
  const { master, gate, machines, ended } = await startYard();
  const request = await master.request('held');
  await expect.poll(() => gate.arrivals).toBe(1);
  await master.stop();
  await Promise.all([...machines.values()].map((it) => it.kill()));
  machines.clear();
  gate.resolve();
  await master.restart();
  expect((await ended(1)).summary).toContain('its instance no longer exists');
  expect((await master.finished(request)).result).toBe(SUCCESS);
});

test('an agent whose master stays away ends by itself', async () => {
  const { master, gate, machines } = await startYard({ orphanTimeout: 0.2 });
  await master.request('held');
  await expect.poll(() => gate.arrivals).toBe(1);
  await master.stop();
  const [machine] = machines.values();
  expect(await machine.ended).toBe(0);
  expect(machine.output).toContain('no master for 0.2 s');
});

test('builds share an instance that fits, and one that it does not fit waits for them', async () => {
  const { master, gate, launches } = await startYard();
  const shared = [await master.request('held'), await master.request('also')];
  await expect.poll(() => gate.arrivals).toBe(2);
  const odd = await master.request('quick', { properties: { image: 'odd' } });
  const log = async () => (await master.report(3)).steps[0]?.logs.stdio;
  await expect.poll(log).toContain('waiting for the builds on');
  expect(launches).toHaveLength(1);
  gate.resolve();
  for (const id of [...shared, odd]) expect((await master.finished(id)).result).toBe(SUCCESS);
  expect(launches.map(({ options }) => options.image)).toEqual(['plain', 'odd']);
});

test('a removal that fails is tried again, where the instance was started', async () => {
  const clock = new FakeClock();
  const { master, hooks, machines, configWith } = await startYard({}, { clock });
  await master.build('quick');
  hooks.stop = () => Promise.reject(new Error('the yard is shut'));
  await master.reconfigure(configWith({ yard: 'south', buildWaitTimeout: 0 }));
  await master.until(() => master.log.some((line) => line.includes('the yard is shut')));
  hooks.stop = async () => {};
  await clock.advance(2);
  await master.until(() => master.log.some((line) => line.includes('works again')));
  expect(machines.size).toBe(0);
});

test('a pool is one name to builders, grows and shrinks, and shows its members', async () => {
  const { master, gate, machines, configWith, get } = await startYard({ poolSize: 1 });
  const requests = [await master.request('held'), await master.request('held')];
  await expect.poll(() => gate.arrivals).toBe(1);
  await master.reconfigure(configWith({ poolSize: 2 }));
  await expect.poll(() => gate.arrivals).toBe(2);
  const { workers } = await get('builders/held/workers');
  expect(workers.map(({ name }) => name)).toEqual(['w-1', 'w-2']);

  await master.reconfigure(configWith({ poolSize: 1 }));
  gate.resolve();
  for (const id of requests) expect((await master.finished(id)).result).toBe(SUCCESS);
  await expect.poll(() => machines.size).toBe(1);

  const config = configWith({ poolSize: 2 });
  config.workers.push({ type: 'LocalWorker', name: 'w-2' });
  expect(await configErrors(config)).toEqual([
    'workers[0].name: its pool has a member "w-2", but that name is taken',
  ]);
});

test('an entry that is removed and comes back under a build keeps its instance', async () => {
  const { master, gate, machines, launches, configWith } = await startYard();
  const request = await master.request('held');
  await expect.poll(() => gate.arrivals).toBe(1);
  const without = { ...configWith(), workers: [], builders: [] };
  await master.reconfigure(without);
  await master.reconfigure(configWith());
  gate.resolve();
  expect(await master.finished(request)).toMatchObject({ number: 1, result: SUCCESS });
  await master.build('quick');
  expect(launches).toHaveLength(1);
  await master.reconfigure(without);
  await expect.poll(() => machines.size).toBe(0);
});

test('an option that cannot be rendered is an exception that names it', async () => {
  const { master, launches } = await startYard();
  const build = await master.build('quick', { properties: { image: 7 } });
  expect([build.result, launches]).toEqual([EXCEPTION, []]);
  expect(build.summary).toContain("the worker's image");
});

test('an instance fetches the agent from a master behind a private CA', async (context) => {
  const { key, cert } = selfSigned(context);
  const { master, configWith } = await startYard();
  const proxy = createServer({ key, cert }, (outer) => {
    const inner = connect(configWith().www.port, '127.0.0.1');
    pipeline(outer, inner, outer, () => {});
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  const masterUrl = `https://127.0.0.1:${proxy.address().port}`;
  await master.reconfigure(configWith({ masterUrl, masterCa: cert }));
  expect((await master.build('quick')).result).toBe(SUCCESS);
});

test('sweeps up after an entry that was renamed while the master was down', async () => {
  const { master, gate, machines, configWith } = await startYard();
  await master.request('held');
  await expect.poll(() => gate.arrivals).toBe(1);
  await master.restart({ ...configWith({ name: 'renamed' }), builders: [] });
  await master.until(() => master.log.some((line) => line.includes('swept up')));
  expect(machines.size).toBe(0);
  expect(await master.store.listState(`latent:${master.store.masterId}`)).toEqual([]);
});

test('a graceful shutdown of a worker that never came up does not keep it down', async () => {
  const { master, workers, machines } = await startYard();
  await master.request('quick', { properties: { image: 'mute' } });
  await expect.poll(() => machines.size).toBe(1);
  await workers.get('w').shutDown('graceful');
  await (await master.get(Runner)).stop(1, 'enough');
  expect((await master.build('quick')).result).toBe(SUCCESS);
});
