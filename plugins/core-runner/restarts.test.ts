// The master runs in this process, and is stopped and started around a real agent that stays.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  CANCELLED,
  deferred,
  EXCEPTION,
  MasterLock,
  Queue,
  RETRY,
  RetryBuild,
  Runner,
  SUCCESS,
  Workers,
} from 'millwright/sdk';
import {
  FakeClock,
  freePort,
  ScriptedWorker,
  scratchFolder,
  startMaster,
} from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { launchAgent } from '../../test/test_support/processes.ts';
import { Do, masterWith } from './test_support/scripts.ts';

async function lab(builders, { clock, ...more } = {}) {
  const [port, folder] = [await freePort(), scratchFolder()];
  const configWith = (list) => ({
    www: { port },
    workers: [{ type: 'Worker', name: 'lab1', password: 'for the test' }],
    builders: list.map((builder, index) => ({
      name: `b${index}`,
      workerNames: ['lab1'],
      env: { LAB: folder },
      ...builder,
    })),
    ...more,
  });
  const master = await startMaster(configWith(builders), { clock });
  const launch = (basedir = 'agent') =>
    launchAgent(`http://127.0.0.1:${port}/`, 'lab1', 'for the test', join(folder, basedir));
  return {
    master,
    agent: launch(),
    launch,
    restartWith: (list) => master.restart(configWith(list)),
    open: (gate) => writeFileSync(join(folder, gate), ''),
    has: (file) => expect.poll(() => existsSync(join(folder, file))).toBe(true),
    ran: () => readFileSync(join(folder, 'ran'), 'utf8').trim().split('\n'),
    logged: (text, buildId = 1) =>
      expect
        .poll(async () =>
          (await master.report(buildId)).steps.flatMap((it) => Object.values(it.logs)).join(''),
        )
        .toContain(`${text}\n`),
    connected: () => master.until(async () => (await master.get(Workers)).get('lab1').connection),
  };
}

/** A command that leaves a trace, prints, and waits at a gate. */
const traced = (name, gate?) =>
  `echo ${name} >> "$LAB/ran"; echo ${name} begins; ` +
  (gate ? `until [ -e "$LAB/${gate}" ]; do sleep 0.02; done; ` : '') +
  `echo ${name} ends; touch "$LAB/${name}.done"`;
const sh = (command, more?) => ({ type: 'ShellCommand', command, ...more });

test('a step of several commands goes on, with its effects, observers and own lines as if nothing had happened', async () => {
  let effects = 0;
  const step = Do({
    async run(it) {
      const lines = [];
      it.setProperty('count', it.properties.count + 1);
      it.log('stdio').observe((line, stream) => stream === 'stdout' && lines.push(line));
      it.log('stdio').write('before\n');
      const ticket = await it.once('ticket', () => ++effects);
      const { stdout } = await it.shell(traced('first'), { collectStdout: true });
      await it.shell(`${traced('second', 'gate')} # ${it.properties.count}`);
      await it.shell(traced('third', 'last'));
      it.setProperty('seen', { ticket, stdout, lines });
    },
  });
  const { master, logged, open, has, ran } = await lab([
    { steps: [sh(traced('earlier')), step], properties: { count: 0 } },
  ]);
  const request = await master.request('b0');
  await logged('second begins');
  await master.stop();
  // This command ends while the master is away.
  open('gate');
  await has('second.done');
  await master.restart();
  await logged('third begins');
  await master.restart();
  open('last');

  const build = await master.finished(request);
  const lines = [
    'before',
    ...['first', 'second', 'third'].flatMap((name) => [`${name} begins`, `${name} ends`]),
  ];
  expect(build).toMatchObject({ id: 1, result: SUCCESS });
  expect(build.properties).toMatchObject({
    count: 1,
    seen: { ticket: 1, stdout: 'first begins\nfirst ends\n', lines },
  });
  expect(build.steps[1].stdout).toBe(`${lines.join('\n')}\n`);
  expect(ran()).toEqual(['earlier', 'first', 'second', 'third']);
  expect(await master.store.listState(`step:${build.steps[1].id}`)).toEqual([]);
});

test('steps that a finished step had added go on too, with their functions', async () => {
  const planner = Do({
    async run(step) {
      const { stdout } = await step.shell(`echo plan >> "$LAB/ran"; echo x y`, {
        collectStdout: true,
      });
      await step.addSteps(
        stdout
          .trim()
          .split(' ')
          .map((name) => sh(() => traced(name, 'gate'), { name })),
      );
    },
  });
  const { master, logged, open, ran } = await lab([{ steps: [planner] }]);
  const request = await master.request('b0');
  await logged('x begins');
  await master.restart();
  open('gate');
  const build = await master.finished(request);
  expect([build.id, build.result, build.steps.map(({ name }) => name)]).toEqual([
    1,
    SUCCESS,
    ['Do', 'x', 'y'],
  ]);
  expect(ran()).toEqual(['plan', 'x', 'y']);
});

test('locks are taken again before the queue can give them away, and a cut tail survives', async () => {
  const locks = [MasterLock({ name: 'db' })];
  const flood = `seq 1000; touch "$LAB/flooded"; ${traced('holder', 'gate')}`;
  const { master, logged, open, ran, connected } = await lab(
    [{ steps: [sh(flood, { locks, logEnviron: false })] }, { steps: [sh(traced('rival'))], locks }],
    { logMaxSize: 1000, logMaxTailSize: 40 },
  );
  const holder = await master.request('b0');
  await logged('only its last 40 bytes are kept.');
  const rival = await master.request('b1');
  await master.restart();
  await connected();
  await expect
    .poll(async () => (await master.get(Queue)).waitReasons(rival))
    .toEqual([{ kind: 'lock', message: 'lock "db" is held by build #1 of b0' }]);
  open('gate');
  expect((await master.finished(holder)).steps[0].stdout).toMatch(
    /\n999\n1000\nholder begins\nholder ends\n$/,
  );
  await master.finished(rival);
  expect(ran()).toEqual(['holder', 'rival']);
});

test('a build whose steps have changed, or that asks for another command, is retried with the reason', async () => {
  let word = 'old';
  const fickle = { steps: [sh(() => `${traced('fickle', 'gate')} # ${word}`)] };
  const { master, logged, open, restartWith } = await lab([
    { steps: [sh(traced('edited', 'gate'))] },
    fickle,
  ]);
  const requests = [await master.request('b0')];
  await logged('edited begins', 1);
  requests.push(await master.request('b1'));
  await logged('fickle begins', 2);
  word = 'new';
  await restartWith([{ steps: [sh('true')] }, fickle]);
  await master.until(async () => (await master.store.count('builds', { result: RETRY })) === 2);
  open('gate');
  for (const request of requests)
    expect(await master.finished(request)).toMatchObject({ number: 2, result: SUCCESS });
  expect((await master.report(1)).summary).toBe(
    "retry the master restarted, and the builder's steps have changed since it began",
  );
  expect((await master.report(2)).summary).toMatch(
    /^retry after the restart, the step asked for another command/,
  );
  expect(await master.store.count('logs', { complete: false })).toBe(0);
});

test('a worker that is gone for good ends its builds after the grace time, or when they are stopped', async () => {
  const clock = new FakeClock();
  const started = [];
  const waiting = [
    Do({ run: (step) => (started.push(step.build.id), step.waitFor(new Promise(() => {}))) }),
    sh('true', { alwaysRun: true }),
  ];
  const { master, agent } = await lab([{ steps: waiting }, { steps: waiting }], { clock });
  const [stopped, abandoned] = [await master.request('b0'), await master.request('b1')];
  await expect.poll(() => started).toHaveLength(2);
  await agent.kill('SIGKILL');
  await clock.timerSet(300);
  await (await master.get(Queue)).cancel(stopped, 'it is not coming back');
  expect((await master.finished(stopped)).result).toBe(CANCELLED);
  await clock.advance(300);
  const [build] = await master.until(async () => {
    const found = await master.store.find('builds', {
      where: { requestId: abandoned, complete: true },
    });
    return found.length > 0 && found;
  });
  expect(build).toMatchObject({
    result: RETRY,
    summary: expect.stringContaining('worker lab1 did not come back within 300 s'),
  });
  expect(await master.store.get('requests', abandoned)).toMatchObject({
    claimed: false,
    complete: false,
  });
});

test('a worker that comes back with another basedir runs no command of the old build again', async () => {
  const { master, logged, open, agent, launch } = await lab([
    { steps: [sh(traced('only', 'gate'))] },
  ]);
  const request = await master.request('b0');
  await logged('only begins');
  await agent.kill('SIGKILL');
  open('gate');
  launch('wiped');
  expect(await master.finished(request)).toMatchObject({ id: 2, result: SUCCESS });
  expect((await master.report(1)).summary).toContain(
    'worker lab1 came back with no memory of this build',
  );
});

test('a stop that was acknowledged holds through a restart', async () => {
  const stubborn = sh(`trap '' TERM; ${traced('stubborn', 'never')}`, { sigtermTime: 600 });
  const { master, logged, ran } = await lab([
    { steps: [stubborn, sh(traced('not')), sh(traced('tidy'), { alwaysRun: true })] },
  ]);
  const request = await master.request('b0');
  await logged('stubborn begins');
  await (await master.get(Runner)).stop(1, 'enough');
  await master.restart();
  expect(await master.finished(request)).toMatchObject({ id: 1, result: CANCELLED });
  expect(ran()).toEqual(['stubborn', 'tidy']);
});

test('an effect that the master stopped in the middle of is not had again in that build', async () => {
  const begun = [];
  const effect = (step) => (begun.push(step.build.id) === 1 ? new Promise(() => {}) : null);
  const { master } = await lab([
    { steps: [Do({ run: async (step) => void (await step.once('deploy', () => effect(step))) })] },
  ]);
  const request = await master.request('b0');
  await expect.poll(() => begun).toEqual([1]);
  await master.restart();
  expect((await master.finished(request)).result).toBe(SUCCESS);
  expect(begun).toEqual([1, 2]);
  expect((await master.report(1)).summary).toContain(
    'the master stopped in the middle of "deploy"',
  );
});

test('a reconfiguration leaves a running build its plan, and its worker connected', async () => {
  const [started, gate] = [deferred(), deferred()];
  const master = await masterWith([
    Do({ run: () => (started.resolve(), gate.promise) }),
    Do({ name: 'old' }),
  ]);
  const request = await master.request('test');
  await started.promise;
  const { connection } = (await master.get(Workers)).get('lab1');
  await master.reconfigure({
    workers: [ScriptedWorker({ name: 'lab1', maxBuilds: 3 })],
    builders: [{ name: 'test', workerNames: ['lab1'], steps: [Do({ name: 'new' })] }],
  });
  gate.resolve();
  expect((await master.finished(request)).steps.map(({ name }) => name)).toEqual(['Do', 'old']);
  expect((await master.build('test')).steps.map(({ name }) => name)).toEqual(['new']);
  expect((await master.get(Workers)).get('lab1').connection).toBe(connection);
});

test.each([
  [2, [RETRY, RETRY, EXCEPTION], 'exception: gave up after 3 tries: the board fell over (retry)'],
  [0, [EXCEPTION], 'exception: not retried, as maxRetries is 0: the board fell over (retry)'],
])('maxRetries %i bounds the retries', async (maxRetries, results, summary) => {
  const master = await masterWith(
    [Do({ run: () => Promise.reject(new RetryBuild('the board fell over')) })],
    { builder: { maxRetries } },
  );
  expect((await master.build('test')).summary).toBe(summary);
  expect((await master.store.find('builds')).map(({ result }) => result)).toEqual(results);
});
