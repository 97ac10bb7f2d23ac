import fc from 'fast-check';
import { SKIPPED } from 'millwright/sdk';
import { expectShell, requireProgram, runStep } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { buildIn, tallyOf, verdicts } from '../../test/test_support/test_reports.ts';
import { Trial } from './mod.ts';
import { TrialReader } from './trial_reader.ts';

const SOURCE = `from twisted.trial import unittest
class T(unittest.TestCase):
    def test_a(self): print("=" * 79)
    def test_b(self): self.assertEqual(1, 2)
    def test_c(self): raise unittest.SkipTest("no lab")
    def test_d(self): raise unittest.SkipTest("no lab")
`;

test('reads what trial prints', async (context) => {
  requireProgram(context, 'trial3', 'python3-twisted');
  const options = { trial: 'trial3', testpath: 'src' };
  const [run, broken] = await buildIn({ 'src/sample.py': SOURCE, 'src/broken.py': 'import gone' }, [
    Trial({ ...options, tests: 'sample' }),
    Trial({ ...options, tests: 'broken' }),
  ]);
  expect(run.summary).toBe(
    '4 tests, 1 passed, 1 failed, 2 skipped; failing: sample.T.test_b (failure)',
  );
  expect(run.results).toMatchObject([
    { name: 'sample.T.test_a', status: 'passed' },
    { status: 'failed', message: expect.stringMatching(/1 != 2$/) },
    { status: 'skipped', message: 'no lab' },
    { status: 'skipped', message: 'no lab' },
  ]);
  expect(run.logs['test.log']).toContain('sample.T.test_a');
  expect(broken.results).toMatchObject([
    { status: 'failed', message: expect.stringContaining('gone') },
  ]);
});

test('makes its command from its options and the changed files', async () => {
  const options = { python: ['python3', '-Wall'], trial: 'bin/trial', reactor: 'poll', jobs: 2 };
  const command = ['python3', '-Wall', 'bin/trial', '--reporter=bwverbose', '--recurse'];
  const step = await runStep(
    Trial({
      ...options,
      recurse: true,
      testChanges: true,
      testpath: '.',
      env: { PYTHONPATH: 'lib' },
    }),
    {
      changes: [{ author: 'developer', comments: 'Edit', files: ['a.py', 'README'] }],
      worker: [
        expectShell([...command, '--reactor=poll', '--jobs=2', '--testmodule=a.py'], {
          env: { PYTHONPATH: ['.', 'lib'] },
        })
          .stderr('a.py:1: DeprecationWarning: old\n')
          .stdout('Ran 1 tests in 0.1s\n\nPASSED (successes=1)\n'),
      ],
    },
  );
  expect(step.summary).toBe('1 test, 1 passed (poll)');
  expect(step.logs.warnings).toBe('a.py:1: DeprecationWarning: old\n');
});

test('is skipped when no Python file has changed', async () => {
  expect((await runStep(Trial({ testChanges: true, testpath: null }))).result).toBe(SKIPPED);
});

test('names the test in which trial ended', async () => {
  const step = await runStep(Trial({ tests: 'a', testpath: null }), {
    worker: [expectShell(['trial', '--reporter=bwverbose', 'a']).stdout('a.T.test_x ... \n')],
  });
  expect(step.summary).toBe(
    '1 test, 1 failed; failing: a.T.test_x; trial printed no summary (failure)',
  );
});

test('each test has one result, with the text that explains it', () => {
  const one = fc.record({
    name: fc.stringMatching(/^[a-z]{1,5}\.T\.test_[a-z]{1,5}$/),
    verdict: fc.constantFrom('OK', 'ERROR', 'SKIPPED'),
    noise: fc.constantFrom('', 'hello\n', 'a.b ... c\n'),
    text: fc.stringMatching(/^[a-z][a-z \n]{0,20}[a-z]$/),
  });
  const statuses = { OK: 'passed', ERROR: 'failed', SKIPPED: 'skipped' };
  fc.assert(
    fc.property(fc.uniqueArray(one, { selector: (it) => it.name }), (tests) => {
      const odd = tests.filter((it) => it.verdict !== 'OK');
      const output = [
        ...tests.map((it) => `${it.name} ... ${it.noise}[${it.verdict}]`),
        ...odd.map((it) => `${'='.repeat(79)}\n[${it.verdict}]\n${it.text}\n\n${it.name}`),
      ];
      const { results } = tallyOf(output.join('\n'), (it) => new TrialReader(it));
      const expected = tests.map((it) => `${statuses[it.verdict]} ${it.name}`);
      expect(verdicts(results).sort()).toEqual(expected.sort());
      expect(results.flatMap((it) => it.message ?? [])).toEqual(odd.map((it) => it.text));
    }),
  );
});
