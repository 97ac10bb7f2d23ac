import {
  CANCELLED,
  deferred,
  EXCEPTION,
  exception,
  FAILURE,
  failure,
  Runner,
  SKIPPED,
  StepFailure,
  SUCCESS,
  WARNINGS,
  warnings,
} from 'millwright/sdk';
import { exited, FakeClock } from 'millwright/sdk/testing';
import { describe, expect, test } from 'vitest';
import { Do, masterWith } from './test_support/scripts.ts';

const names = (build) => build.steps.map((step) => step.name);

describe('how steps make the result of a build', () => {
  test.each([
    [failure, {}, FAILURE],
    [failure, { flunkOnFailure: false }, SUCCESS],
    [failure, { flunkOnFailure: false, warnOnFailure: true }, WARNINGS],
    [failure, { flunkOnFailure: false, warnOnWarnings: true }, WARNINGS],
    [failure, { flunkOnFailure: false, flunkOnWarnings: true }, FAILURE],
    [warnings, {}, SUCCESS],
    [warnings, { warnOnWarnings: true }, WARNINGS],
    [warnings, { flunkOnWarnings: true }, FAILURE],
  ])('case %#: the later steps run', async (end, flags, result) => {
    const master = await masterWith([Do({ run: () => end(), ...flags }), Do({ name: 'later' })]);
    const build = await master.build('test');
    expect([build.result, names(build)]).toEqual([result, ['Do', 'later']]);
  });

  test.each([
    [{ run: () => failure(), haltOnFailure: true }, FAILURE],
    [{ run: () => failure(), haltOnFailure: true, flunkOnFailure: false }, SUCCESS],
    [{ run: () => exception() }, EXCEPTION],
  ])('case %#: after a halt only alwaysRun steps run', async (first, result) => {
    const master = await masterWith([
      Do(first),
      Do({ name: 'not' }),
      Do({ name: 'tidy', alwaysRun: () => true }),
    ]);
    const build = await master.build('test');
    expect([build.result, names(build)]).toEqual([result, ['Do', 'tidy']]);
  });

  test('a builder with no steps succeeds', async () => {
    expect(await (await masterWith([])).build('test')).toMatchObject({
      result: SUCCESS,
      summary: 'build successful',
    });
  });
});

test('doStepIf skips a step without rendering the rest, and hideStepIf sees the result', async () => {
  const unrenderable = () => Promise.reject(new Error('rendered'));
  const master = await masterWith([
    Do({ run: (step) => step.setProperty('deploy', false) }),
    Do({
      doStepIf: (step) => step.properties.deploy,
      value: unrenderable,
      hideStepIf: (result) => result === SKIPPED,
    }),
    Do({
      doStepIf: async (step) => step.build.steps[1].result === SKIPPED,
      hideStepIf: (result) => result === SKIPPED,
    }),
  ]);
  const { steps, result } = await master.build('test');
  expect(result).toBe(SUCCESS);
  expect(steps).toMatchObject([
    { name: 'Do' },
    { name: 'Do_1', result: SKIPPED, hidden: true, complete: true },
    { name: 'Do_2', result: SUCCESS, hidden: false },
  ]);
});

test('descriptions, and which summaries reach the build', async () => {
  const started = deferred();
  const finish = deferred();
  const master = await masterWith([
    Do({
      description: ['compiling', 'it'],
      descriptionDone: 'compile',
      descriptionSuffix: 'core',
      updateBuildSummaryPolicy: true,
      run: () => (started.resolve(), finish.promise),
    }),
    Do({ run: () => failure('3 tests') }),
    Do({ run: () => failure('quiet'), updateBuildSummaryPolicy: false }),
    Do({ run: () => warnings('listed'), updateBuildSummaryPolicy: ['warnings'] }),
    Do({ run: () => warnings('unlisted') }),
    Do({
      run: () => ({ result: SUCCESS, buildSummary: 'insisted' }),
      updateBuildSummaryPolicy: false,
    }),
  ]);
  const request = await master.request('test');
  await started.promise;
  expect((await master.report(1)).steps[0].summary).toBe('compiling it core');
  finish.resolve();
  const build = await master.finished(request);
  expect(build.summary).toBe('failed compile core 3 tests (failure) listed (warnings) insisted');
});

describe('a step that goes wrong ends its own build', () => {
  test.each([
    ['throws', { run: () => null.x }, /Cannot read properties of null/],
    ['returns nonsense', { run: () => 'done' }, /must return nothing, or an outcome/],
    ['has a renderer that throws', { value: () => null.x }, /^value: Cannot read/],
    [
      'renders to the wrong type',
      { workdir: () => 7 },
      /^workdir: .*expected a string, got a number/,
    ],
    ['has a doStepIf that throws', { doStepIf: () => null.x }, /Cannot read/],
    ['has a hideStepIf that throws', { hideStepIf: () => null.x }, /Cannot read/],
    [
      'sets a property that is too large',
      { run: (step) => step.setProperty('p', 'x'.repeat(2 ** 21)) },
      /larger than 1 MiB/,
    ],
    [
      'adds a wrong step',
      { run: (step) => step.addSteps([{ type: 'ShelCommand' }]) },
      /steps\[0\].type.*"ShellCommand"/,
    ],
  ])('when it %s', async (_, options, message) => {
    const master = await masterWith([Do(options)]);
    for (let round = 0; round < 2; round++) {
      const build = await master.build('test');
      expect(build.result).toBe(EXCEPTION);
      expect(build.steps[0].summary).toMatch(message);
      expect(build.steps[0].logs.error).toMatch(message);
    }
  });

  test('a StepFailure is a failure, with no stack', async () => {
    const master = await masterWith([
      Do({ run: () => Promise.reject(new StepFailure('no such board')) }),
    ]);
    const { steps } = await master.build('test');
    expect(steps[0]).toMatchObject({ result: FAILURE, logs: { error: 'no such board\n' } });
  });

  test.each([
    [{ run: () => new Promise(() => {}) }, 1200, /has hung: it did nothing for 1200 s/],
    [{ value: () => new Promise(() => {}) }, 30, /value: rendering did not finish within 30 s/],
    [{ doStepIf: () => new Promise(() => {}) }, 30, /doStepIf did not finish within 30 s/],
  ])('when it hangs, case %#', async (options, seconds, message) => {
    const clock = new FakeClock();
    const master = await masterWith([Do(options)], { clock });
    const request = await master.request('test');
    await clock.timerSet(seconds);
    await clock.advance(seconds);
    expect(await master.finished(request)).toMatchObject({
      result: EXCEPTION,
      summary: expect.stringMatching(message),
    });
  });

  test('but a long command is no hang', async () => {
    const clock = new FakeClock();
    const [asked, answered] = [deferred(), deferred()];
    const answer = () => (asked.resolve(), answered.promise);
    const master = await masterWith(
      [Do({ run: async (step) => void (await step.shell('make')) })],
      { clock, answer },
    );
    const request = await master.request('test');
    await asked.promise;
    await clock.advance(5000);
    answered.resolve(exited(0));
    expect((await master.finished(request)).result).toBe(SUCCESS);
  });
});

describe('stopping a build', () => {
  test('kills the command, lets the step clean up, and runs the alwaysRun steps', async () => {
    const asked = deferred();
    const commands = [];
    const answer = ({ command }) => {
      commands.push(command);
      return command === 'make' ? (asked.resolve(), new Promise(() => {})) : exited(0);
    };
    const run = (step) =>
      step.shell('make').finally(() => step.shell('unmount', { evenIfStopped: true }));
    const tidy = async (step) => void (await step.shell('tidy'));
    const master = await masterWith(
      [Do({ run }), Do({ name: 'not' }), Do({ run: tidy, alwaysRun: true })],
      { answer },
    );
    const request = await master.request('test');
    await asked.promise;
    const runner = await master.get(Runner);
    expect(await runner.stop(1, 'wrong branch')).toBe(true);
    const build = await master.finished(request);
    expect(build).toMatchObject({
      result: CANCELLED,
      summary: 'cancelled stopped: wrong branch (cancelled)',
    });
    expect(build.steps.map((step) => step.result)).toEqual([CANCELLED, SUCCESS]);
    expect(commands).toEqual(['make', 'unmount', 'tidy']);
    expect(await runner.stop(1, 'again')).toBe(false);
  });

  test('ends a step that ignores its signal', async () => {
    const clock = new FakeClock();
    const started = deferred();
    const master = await masterWith(
      [Do({ run: () => (started.resolve(), new Promise(() => {})) })],
      { clock },
    );
    const request = await master.request('test');
    await started.promise;
    await (await master.get(Runner)).stop(1, 'enough');
    await clock.advance(5);
    expect((await master.finished(request)).result).toBe(CANCELLED);
  });
});

test('a step adds steps next or last, and leaves links and statistics', async () => {
  const master = await masterWith([
    Do({
      name: 'plan',
      async run(step) {
        await step.addSteps([Do({ name: 'last' })], 'last');
        await step.addSteps([
          Do({ name: () => 'first' }),
          { type: 'ShellCommand', name: 'second', command: 'true' },
        ]);
        step.addUrl('report', 'https://example.org/report');
        step.setStatistic('tests', 12);
      },
    }),
    Do({
      name: 'sum',
      run: (step) => step.setProperty('tests', step.build.steps[0].statistics.tests),
    }),
  ]);
  const build = await master.build('test');
  expect(names(build)).toEqual(['plan', 'first', 'second', 'sum', 'last']);
  expect(build.steps[0].urls).toEqual([{ name: 'report', url: 'https://example.org/report' }]);
  expect(build.properties.tests).toBe(12);
  expect(names(await master.build('test'))).toHaveLength(5);
});

test('the estimate comes from earlier good builds', async () => {
  const clock = new FakeClock();
  const master = await masterWith(
    [Do({ run: (step) => step.sleep(100) }), Do({ run: (step) => step.sleep(300) })],
    { clock },
  );
  const progress = async () => (await master.get(Runner)).running()[0].progress();
  const first = await master.request('test');
  await clock.timerSet(100);
  expect(await progress()).toMatchObject({ remaining: null, stepsDone: 0, stepCount: 2 });
  await clock.advance(100);
  await clock.timerSet(300);
  await clock.advance(300);
  await master.finished(first);

  await master.request('test');
  await clock.timerSet(100);
  await clock.advance(40);
  expect(await progress()).toMatchObject({ remaining: 360, fraction: 0.1, currentStep: 'Do' });
});

test('properties have the precedence and the sources that Buildbot gives them', async () => {
  const from = (name, keys) => Object.fromEntries([...keys].map((key) => [key, name]));
  const master = await masterWith([Do({ run: (step) => step.setProperty('g', 'step') })], {
    properties: from('global', 'bcdefg'),
    builder: {
      defaultProperties: from('default', 'ab'),
      properties: { ...from('builder', 'efg'), twice: (build) => build.properties.d.repeat(2) },
    },
    worker: { properties: from('worker', 'fg'), defaultProperties: from('worker default', 'az') },
  });
  const build = await master.build('test', {
    properties: from('scheduler', 'defg'),
    changes: [
      {
        author: 'author@example.org',
        branch: 'main',
        revision: 'abc',
        properties: { c: ['change', 'Change'], d: ['change', 'Change'] },
      },
    ],
  });
  expect(build.properties).toMatchObject({
    z: 'worker default',
    a: 'default',
    b: 'global',
    c: 'change',
    d: 'scheduler',
    e: 'builder',
    f: 'worker',
    g: 'step',
    twice: 'schedulerscheduler',
    buildername: 'test',
    workername: 'lab1',
    buildnumber: 1,
    branch: 'main',
    revision: 'abc',
    builddir: '/worker/test',
    owners: ['author@example.org'],
  });
  expect(build.propertySources).toMatchObject({
    b: 'master.config.ts',
    c: 'Change',
    d: 'Scheduler',
    e: 'Builder',
    f: 'Worker',
    g: 'Do',
    branch: 'Build',
  });
});
