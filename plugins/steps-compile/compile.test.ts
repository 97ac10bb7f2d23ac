import { FAILURE, SUCCESS, WARNINGS } from 'millwright/sdk';
import { expectShell, runStep } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { Compile, Configure, Test, WarningCountingShellCommand } from './mod.ts';

const make = (output) => [expectShell(['make', 'all']).stdout(output)];
const withFile = (content) => ({ files: new Map([['/worker/test/build/known.txt', content]]) });

test.each([
  [Configure(), ['./configure'], 'configure', 'configure (failure)'],
  [Compile(), ['make', 'all'], 'compile', 'compile (failure)'],
  [Test(), ['make', 'test'], 'test', 'test (failure)'],
  [WarningCountingShellCommand({ command: 'lint' }), 'lint', 'shell', "'lint' (failure)"],
])('the defaults of %j', async (spec, command, name, summary) => {
  const step = await runStep(spec, { worker: [expectShell(command).exit(2)] });
  expect(step).toMatchObject({ name, summary, result: FAILURE });
});

test('counts the warnings of both streams, and adds them to those of the build', async () => {
  const step = await runStep(Compile(), {
    properties: { 'warnings-count': 3 },
    worker: [
      expectShell(['make', 'all'])
        .stdout('cc -Wno-warnings a.c\nWARNING old\n')
        .stderr('a.c:1: warning: x\n'),
    ],
  });
  expect(step).toMatchObject({ result: WARNINGS, summary: 'compile, 2 warnings (warnings)' });
  expect(step.logs['warnings (2)']).toBe('WARNING old\na.c:1: warning: x\n');
  expect(step.properties['warnings-count']).toBe(5);
});

test.each([
  [{ maxWarnCount: 2 }, WARNINGS],
  [{ maxWarnCount: 1 }, FAILURE],
  [{ warningPattern: null }, SUCCESS],
  [{ warningPattern: 'warning' }, SUCCESS],
  [{ warningPattern: '(?i).*WARNING' }, WARNINGS],
  [{ suppressionList: [[null, 'one|two', null, null]] }, SUCCESS],
  [
    {
      warningExtractor: (line) => [line[0], 1, ''],
      suppressionList: [['a', null, 1, 1]],
      maxWarnCount: 1,
    },
    WARNINGS,
  ],
])('two warnings under %j', async (options, result) => {
  const step = await runStep(Compile(options), {
    worker: make('a: warning: one\nb: warning: two\n'),
  });
  expect(step.result).toBe(result);
});

test.each(['utf8', 'utf16le'])('suppresses by folder, text and line, from %s', async (encoding) => {
  const known = '\uFEFF# known\r\nsub/a.c : unused : 10-20\r\nb.c : (?i)SHADOW\r\n';
  const output = [
    "make[1]: Entering directory 'sub'",
    'a.c:15: warning: unused x',
    'a.c:21: warning: unused y',
    'b.c:1: warning: shadow in sub',
    "make[1]: Leaving directory 'sub'",
    'a.c:15: warning: unused z',
    'b.c:1: warning: shadow',
  ];
  const compile = Compile({
    warningPattern: /^(.*?):(\d+): warning: (.*)$/,
    warningExtractor: 'groups',
    suppressionFile: 'known.txt',
  });
  const step = await runStep(compile, {
    workerOptions: withFile(Buffer.from(known, encoding)),
    worker: make(`${output.join('\n')}\n`),
  });
  expect(step.logs['warnings (3)']).toBe(`${[output[2], output[3], output[5]].join('\n')}\n`);
});

test('a missing suppression file is a failure that names it', async () => {
  const step = await runStep(Compile({ suppressionFile: 'known.txt' }));
  expect(step).toMatchObject({ result: FAILURE, summary: expect.stringContaining('known.txt') });
});

test('a pattern that would run for ever fails the step, and not the master', async () => {
  const step = await runStep(Compile({ suppressionFile: 'known.txt' }), {
    workerOptions: withFile(Buffer.from('.* : (a+)+$')),
    worker: make(`warning: ${'a'.repeat(80)}!\n`),
  });
  expect(step).toMatchObject({
    result: FAILURE,
    summary: expect.stringContaining('take too long'),
  });
});
