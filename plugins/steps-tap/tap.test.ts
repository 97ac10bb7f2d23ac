import fc from 'fast-check';
import { FAILURE, SUCCESS, WARNINGS } from 'millwright/sdk';
import {
  freePort,
  requireProgram,
  scratchFolder,
  startMaster,
  writeFiles,
} from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { launchAgent } from '../../test/test_support/processes.ts';
import {
  buildIn,
  runOnOutput,
  runOnReports,
  storedResults,
  tallyOf,
  verdicts,
} from '../../test/test_support/test_reports.ts';
import { HarnessReader } from './harness_reader.ts';
import { PerlModuleTest, TAP } from './mod.ts';
import { TapReader } from './tap_reader.ts';

const read = (text) => tallyOf(text, (tally) => new TapReader((it) => tally.add(it))).results;

const PERL = {
  'lib/Empty.pm': '1;',
  't/a.t': `use Test::More tests => 4; ok(1, 'one'); is(1, 2, 'two # x');
    SKIP: { skip 'no lab', 1 } TODO: { local $TODO = 'later'; ok(0, 'four') }`,
  't/b.t': "use Test::More; subtest s => sub { ok(1, 'in'); done_testing }; done_testing",
  't/c.t': "use Test::More skip_all => 'no database';",
  't/d.t': 'use Test::More tests => 2; ok(1); die',
};

test('reads prove: files, or points where it shows them', async (context) => {
  requireProgram(context, 'prove', 'perl');
  const [plain, verbose, passing] = await buildIn(PERL, [
    PerlModuleTest(),
    PerlModuleTest({ command: 'prove -v --timer t' }),
    PerlModuleTest({ command: 'prove t/b.t' }),
  ]);
  expect(verdicts(plain.results)).toEqual([
    'failed t/a.t',
    'passed t/b.t',
    'skipped t/c.t',
    'failed t/d.t',
  ]);
  expect(plain.summary).toBe('6 tests, 5 passed, 1 failed; failing: t/a.t, t/d.t (failure)');
  expect(verdicts(verbose.results)).toEqual([
    'passed t/a.t > one',
    'failed t/a.t > two # x',
    'skipped t/a.t > test 3',
    'skipped t/a.t > four',
    'passed t/b.t > s > in',
    'skipped t/c.t',
    'passed t/d.t > test 1',
    'failed t/d.t',
  ]);
  expect([passing.result, passing.summary]).toEqual([SUCCESS, '1 test, 1 passed']);
});

test('reads Test::Harness 2, and fails whatever the exit status', async () => {
  const output = `t/a....ok\nt/b....FAILED test 2\nFailed Test Stat
Failed 1/2 test scripts, 50.00% okay. 1/9 subtests failed, 88.89% okay.\n`;
  const step = await runOnOutput(PerlModuleTest({ command: 'run' }), output);
  expect(step.summary).toBe('9 tests, 8 passed, 1 failed; failing: t/b (failure)');
});

test('counts the warnings of a Perl run', async () => {
  const output = 'warning: old\nt/a.t .. ok\nFiles=1, Tests=2,\nResult: PASS\n';
  const step = await runOnOutput(PerlModuleTest({ command: 'run' }), output);
  expect([step.result, step.statistics['tests-warnings']]).toEqual([WARNINGS, 1]);
});

test("reads Node's test runner", async () => {
  const source = `import { describe, test } from 'node:test';
    describe('sums', () => {
      test('adds', () => {});
      test('carries', () => { throw new Error('lost\\nnot ok 9'); });
    });
    test('flies', { skip: 'no wings' }, () => {});`;
  const [step] = await buildIn({ 'a.test.mjs': source }, [
    TAP({ command: [process.execPath, '--test', '--test-reporter=tap'] }),
  ]);
  expect(step.results).toMatchObject([
    { name: 'sums > adds', status: 'passed', duration: expect.any(Number) },
    { name: 'sums > carries', status: 'failed', line: 4, message: expect.stringContaining('lost') },
    { name: 'flies', status: 'skipped', message: 'no wings' },
  ]);
});

test.each([
  ['1..2\nok 1 a', ['passed a', 'failed TAP plan']],
  ['ok 1 a', ['passed a', 'failed TAP plan']],
  ['', ['failed TAP plan']],
  ['1..0 # SKIP no lab', ['skipped all tests']],
  ['1..1\nok\u00a01 a #\u00a0SKIP', ['skipped a']],
  ['1..3\nok\nBail out! fire\nok', ['passed test 1', 'failed Bail out!']],
  [
    '1..2\nok 1 a # TODO x\nokay\nnot ok 2 issue #12 \\# skip',
    ['passed a', 'failed issue #12 # skip'],
  ],
  ['1..1\nok 1 a\n1..1\nok 1 b', ['passed a', 'passed b']],
  ['TAP version 13\nok 1 a\n1..1\nTAP version 13\nok 1 b\n1..1', ['passed a', 'passed b']],
  ['1..1\nnot ok 1 - f # time=2ms {\n    1..1\n    not ok 1 - a\n}', ['failed f > a']],
  ['    # Subtest: s\n    ok 1 a\n    1..1\nnot ok 1 s\n1..1', ['passed s > a', 'failed s']],
  ['1..1\n\u001b[32mok\u001b[0m 1 a', ['passed a']],
])('reads %j', (text, expected) => {
  expect(verdicts(read(text))).toEqual(expected);
});

test('reads files as Windows saves them', async () => {
  const text = '\uFEFF1..1\r\nnot ok 1 - café\r\n# too hot\r\n';
  const step = await runOnReports(TAP({ files: '*' }), {
    a: text,
    b: Buffer.from(text, 'utf16le'),
  });
  const result = { name: 'café', status: 'failed', message: 'too hot' };
  expect(step.results).toMatchObject([
    { ...result, path: 'a' },
    { ...result, path: 'b' },
  ]);
});

test('says so when only the exit status is bad', async () => {
  const step = await runOnOutput(TAP({ command: 'run' }), '1..1\nok\n', 3);
  expect([step.result, step.summary]).toEqual([
    FAILURE,
    '1 test, 1 passed; exit status 3 (failure)',
  ]);
});

test('a restart of the master in mid-run loses no result and doubles none', async () => {
  const workdir = scratchFolder();
  const command =
    'echo 1..2; echo ok 1 before; until [ -e go ]; do sleep 0.05; done; echo ok 2 after';
  const www = { port: await freePort() };
  const master = await startMaster({
    www,
    workers: [{ type: 'Worker', name: 'lab', password: 'a-test-password' }],
    builders: [{ name: 'test', workerNames: ['lab'], steps: [TAP({ command, workdir })] }],
  });
  launchAgent(`http://127.0.0.1:${www.port}`, 'lab', 'a-test-password', scratchFolder());
  const request = await master.request('test');
  await expect.poll(async () => (await master.report(1)).steps[0]?.stdout).toContain('before');
  await master.restart();
  writeFiles(workdir, { go: '' });
  expect(await master.finished(request)).toMatchObject({ id: 1, result: SUCCESS });
  expect(verdicts(await storedResults(master))).toEqual(['passed before', 'passed after']);
});

test('the leaves of any tree of subtests are its results', () => {
  const name = fc.stringMatching(/^[a-z][a-z#\\ ]{0,8}[a-z]$/);
  const { nodes } = fc.letrec((tie) => ({
    leaf: fc.record({ name, status: fc.constantFrom('passed', 'failed', 'skipped') }),
    group: fc.record({ name: fc.stringMatching(/^[a-z]{1,5}$/), nodes: tie('nodes') }),
    nodes: fc.array(fc.oneof({ maxDepth: 3 }, tie('leaf'), tie('group')), {
      minLength: 1,
      maxLength: 3,
    }),
  }));
  const leaves = (list, outer = '') =>
    list.flatMap((it) =>
      it.nodes ? leaves(it.nodes, `${outer}${it.name} > `) : { ...it, name: outer + it.name },
    );
  const print = (list) => [
    ...list.flatMap((it, index) => {
      const not = leaves([it]).some(({ status }) => status === 'failed') ? 'not ' : '';
      const skip = it.status === 'skipped' ? ' # SKIP' : '';
      const point = `${not}ok ${index + 1} - ${it.name.replace(/[#\\]/g, '\\$&')}${skip}`;
      const inner = it.nodes ? print(it.nodes).map((line) => `    ${line}`) : [];
      return [`# Subtest: ${it.name}`, ...inner, point, '  ---', '  not ok', '  ...'];
    }),
    `1..${list.length}`,
  ];
  fc.assert(
    fc.property(nodes, (list) => {
      expect(verdicts(read(print(list).join('\n')))).toEqual(verdicts(leaves(list)));
    }),
  );
});

test('each file that a harness names gets its verdict', () => {
  const said = { passed: 'ok', failed: '\nFailed 1/2 subtests ', skipped: 'skipped: why' };
  const file = fc.record({
    name: fc.stringMatching(/^t\/[a-z][a-z /]{0,9}\.t$/),
    status: fc.constantFrom('passed', 'failed', 'skipped'),
  });
  fc.assert(
    fc.property(fc.array(file), (files) => {
      const text = files
        .map((it) => `${it.name} .... ${said[it.status]}\nwaiting ... on\n`)
        .join('');
      expect(verdicts(tallyOf(text, (it) => new HarnessReader(it)).results)).toEqual(
        verdicts(files),
      );
    }),
  );
});
