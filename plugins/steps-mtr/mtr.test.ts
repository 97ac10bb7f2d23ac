import fc from 'fast-check';
import { WARNINGS } from 'millwright/sdk';
import { expectShell, runStep } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { runOnOutput, tallyOf, verdicts } from '../../test/test_support/test_reports.ts';
import { MTR } from './mod.ts';
import { MtrReader } from './mtr_reader.ts';

const OUTPUT = `main.alias                               w1 [ pass ]    250
rpl.rpl_a_rather_long_name 'innodb,row'  w2 [ fail ]
        Test ended at 2024-01-01 10:00:00
mysqltest: Result content mismatch
Retrying test rpl.rpl_a_rather_long_name, attempt(2/3)...
rpl.rpl_a_rather_long_name 'innodb,row'  w2 [ retry-pass ]     40
[ 75%] main.debug                        w1  [ skipped ]  Requires debug build
***Warnings generated in error logs during shutdown after running tests: main.alias
The servers were restarted 2 times
`;

test('stores results, and names failures and warnings in its summary', async () => {
  const step = await runOnOutput(MTR({ command: 'run', testType: 'debug' }), OUTPUT, 1);
  expect(step.summary).toBe(
    'debug 3 tests, 1 passed, 1 failed, 1 skipped F:rpl_a_rather_lo… W:alias (failure)',
  );
  expect(step.results).toMatchObject([
    { name: 'main.alias', duration: 0.25 },
    {
      name: "rpl.rpl_a_rather_long_name 'innodb,row'",
      message: expect.stringMatching(/mismatch$/),
    },
    { name: 'main.debug', message: 'Requires debug build' },
  ]);
});

test("shows the servers' logs that have content, and counts failed checks", async () => {
  const logFiles = {
    'mysqld.1.err': { filename: 'mt/var/log/mysqld.1.err', follow: false },
    'mysqld.4.err.2': { filename: 'mt/var/2/log/mysqld.4.err', follow: false },
  };
  const step = await runStep(MTR({ parallel: 2, mtrSubdir: 'mt' }), {
    worker: [
      expectShell(['make', 'test'], { logFiles })
        .stdout("MTR's internal check of the test case 'main.a' failed.\n")
        .logFile('mysqld.1.err', 'ready\n'),
    ],
  });
  expect(Object.keys(step.logs).sort()).toEqual(['mysqld.1.err', 'stdio', 'warnings (1)']);
  expect(step.result).toBe(WARNINGS);
});

test('each result line counts once, whatever stands between them', () => {
  const words = { passed: 'pass', failed: 'fail', skipped: 'disabled' };
  const line = fc.record({
    name: fc.stringMatching(/^[a-z]{1,6}\.[a-z0-9_-]{1,20}( '[a-z,]{1,9}')?$/),
    status: fc.constantFrom('passed', 'failed', 'skipped'),
    lead: fc.constantFrom('', '[  5%] ', '240101  9:05:00 '),
    worker: fc.constantFrom('', 'w12 '),
    noise: fc.string(),
  });
  fc.assert(
    fc.property(fc.array(line), (lines) => {
      const text = lines.map(
        (it) => `${it.lead}${it.name}  ${it.worker}[ ${words[it.status]} ]\n${it.noise}\n`,
      );
      expect(verdicts(tallyOf(text.join(''), (it) => new MtrReader(it)).results)).toEqual(
        verdicts(lines),
      );
    }),
  );
});
