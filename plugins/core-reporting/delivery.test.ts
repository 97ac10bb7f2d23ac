import {
  deferred,
  defineReporter,
  Host,
  Queue,
  ReportRefused,
  renderable,
  SUCCESS,
  TryLater,
  z,
} from 'millwright/sdk';
import { FakeClock, reporterContract } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { startHttpReceiver } from '../../test/test_support/http_receiver.ts';
import {
  commit,
  reportingConfig,
  startReportingMaster,
} from '../../test/test_support/reporting_master.ts';
import { recorder } from './test_support/recorder.ts';

const Chat = defineReporter({
  type: 'Chat',
  options: z.object({ url: renderable(z.url()) }),
  create: (self) => ({
    async deliver(report, sender) {
      const url = await sender.credential(self.options.url);
      await sender.http({ url, json: { text: `${report.title} ${report.url}` } });
    },
  }),
});

reporterContract("a third party's reporter", async () => {
  const receiver = await startHttpReceiver();
  const reporter = Chat({ url: `${receiver.url}/hooks/secret-part-of-path` });
  return { receiver, reporter, credentials: ['secret-part-of-path'] };
});

async function start(...specs) {
  const clock = new FakeClock();
  const master = await startReportingMaster(specs, { clock });
  async function pass(seconds) {
    await clock.timerSet(seconds);
    await clock.advance(seconds);
  }
  const problems = async () => (await master.get(Host)).health().flatMap((it) => it.problem ?? []);
  const run = (revision) => master.run('test', SUCCESS, { changes: [commit({ revision })] });
  return { master, clock, pass, problems, run };
}

test.each(['is delivered', 'has had 10 s'])(
  'a clean shutdown waits until a report %s',
  async (way) => {
    const [begun, answered] = [deferred(), deferred()];
    const Slow = defineReporter({
      type: 'Slow',
      options: z.object({}),
      create: () => ({
        deliver() {
          begun.resolve();
          return answered.promise;
        },
      }),
    });
    const { master, clock, run } = await start(Slow({}));
    const { stopping } = await master.get(Host);
    await run('a');
    await begun.promise;
    (await master.get(Queue)).drain();
    await clock.timerSet(10);
    await clock.advance(9);
    expect(stopping.aborted).toBe(false);
    if (way === 'is delivered') answered.resolve();
    else await clock.advance(1);
    await master.stopped;
  },
);

test('a stuck report holds up its own commit, and no other', async () => {
  let isStuck = true;
  function before({ topic, sourceStamps }) {
    if (isStuck && topic === 'started' && sourceStamps[0].revision === 'aaa')
      throw new Error('broken');
  }
  const { spec, titles } = recorder({ progress: true, before });
  const { pass, problems, run } = await start(spec);
  await run('aaa');
  await run('bbb');
  expect(await titles(4)).toEqual([
    'test is queued',
    'test is queued',
    'test #2 started',
    'test #2 passed',
  ]);
  expect(await problems()).toEqual(['reports wait for another try: broken']);
  await pass(1);
  await pass(2);
  await pass(4);
  await run('ccc');
  await titles(7);
  isStuck = false;
  await pass(8);
  expect((await titles(9)).slice(7)).toEqual(['test #1 started', 'test #1 passed']);
  await expect.poll(problems).toEqual([]);
});

test('a pause that the receiver asks for holds for all reports, and across a restart', async () => {
  const times = [];
  const { spec, titles } = recorder({
    before() {
      if (times.push(clock.now()) === 1) throw new TryLater('slow down', { after: 600 });
    },
  });
  const { master, clock, pass, run } = await start(spec);
  await run('aaa');
  await master.logged('slow down');
  await run('bbb');
  await master.restart();
  await pass(600);
  expect(await titles(2)).toEqual(['test #1 passed', 'test #2 passed']);
  expect(times.map((time) => time - times[0])).toEqual([0, 600, 600]);
});

test('a report is given up after giveUpAfter, which the health check shows for an hour', async () => {
  const { spec } = recorder({ giveUpAfter: 3, before: () => Promise.reject(new Error('down')) });
  const { master, pass, problems, run } = await start(spec);
  await run('aaa');
  await pass(1);
  await pass(2);
  expect(await master.logged('gave up')).toContain(
    'gave up reporting that test #1 passed: down, and it has been due for over 3 s',
  );
  await expect.poll(problems).toEqual([expect.stringMatching(/^a report was given up: down/)]);
  await pass(3600);
  await expect.poll(problems).toEqual([]);
});

test('of several recipients, only the one that failed is tried again', async () => {
  const sent = [];
  async function before(_, sender) {
    for (const name of ['gone', 'busy', 'well']) {
      await sender.part(name, async () => {
        sent.push(name);
        if (name === 'gone') throw new ReportRefused('no such room');
        if (name === 'busy' && sent.length < 3) throw new TryLater('busy');
      });
    }
  }
  const { spec, titles } = recorder({ before });
  const { master, run } = await start(spec);
  await run('aaa');
  await master.logged('wait for another try');
  await master.restart();
  await titles(2);
  expect(sent).toEqual(['gone', 'busy', 'well', 'busy']);
  expect(master.log.filter((line) => line.includes('gave up'))).toHaveLength(1);
});

test('a reporter that hangs delays no other', async () => {
  const slow = recorder({ before: () => new Promise(() => {}) });
  const quick = recorder();
  const { master, clock, run } = await start(slow.spec, quick.spec);
  await run('aaa');
  await run('bbb');
  expect(await quick.titles(2)).toHaveLength(2);
  await master.reconfigure(reportingConfig([recorder().spec, quick.spec]));
  await clock.advance(60);
});

test('a reporter that is removed and added again reports nothing from before', async () => {
  const { master, run } = await start(
    recorder({ before: () => Promise.reject(new Error('down')) }).spec,
  );
  await run('aaa');
  await master.logged('wait for another try');
  await master.restart(reportingConfig(undefined));
  await run('bbb');
  const { spec, titles } = recorder();
  await master.reconfigure(reportingConfig([spec]));
  await run('ccc');
  expect(await titles(1)).toEqual(['test #3 passed']);
});

test('a burst of 1,000 builds waits in the database, and arrives whole and in order', async () => {
  const receiver = await startHttpReceiver();
  receiver.mood = 'busy';
  const { master } = await start(Chat({ url: receiver.url }));
  const [{ id: builderId }] = await master.store.find('builders', { where: { name: 'stuck' } });
  const [{ id: workerId }] = await master.store.find('workers');
  await master.store.write(async (tx) => {
    for (let count = 0; count < 1000; count++) {
      const { requestIds } = await tx.addBuildset({
        builderIds: [builderId],
        sourceStamps: [{}],
        reason: '',
      });
      const requestId = requestIds[builderId];
      const build = await tx.startBuild({
        requestId,
        workerId,
        summary: '',
        checkpoint: null,
        properties: () => ({}),
      });
      await tx.finishBuild(build, SUCCESS, '');
    }
  });
  const waiting = () => master.store.listState('follower:reporter:Chat', { prefix: 'report:' });
  await expect
    .poll(async () => (await waiting()).length, { interval: 200, timeout: 120_000 })
    .toBe(1000);
  // Two failures in a row make it rest, instead of trying all the others too.
  expect(receiver.calls).toBeLessThanOrEqual(2);
  await master.stop();
  receiver.mood = 'well';
  await master.restart();
  await expect.poll(() => receiver.accepted.length, { timeout: 120_000 }).toBe(1000);
  const numbers = receiver.accepted.map(({ fields }) => Number(/#(\d+)/.exec(fields.text)[1]));
  expect(numbers).toEqual(Array.from({ length: 1000 }, (_, index) => index + 1));
  await expect.poll(waiting).toEqual([]);
}, 240_000);
