import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { StepFailure, TestTally } from 'millwright/sdk';
import { requireProgram } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import {
  buildIn,
  inPieces,
  runOnOutput,
  tallyOf,
  verdicts,
} from '../../test/test_support/test_reports.ts';
import { SubunitShellCommand } from './mod.ts';
import { parseStream } from './parse_stream.ts';
import { TextReader } from './text_reader.ts';

const read = (text) => tallyOf(text, (tally) => new TextReader(tally)).results;

async function parse(bytes, size = 1000) {
  const tally = new TestTally();
  await parseStream(inPieces(bytes, size), tally);
  return tally.results;
}

/** A packet with only an id of under 50 bytes and a status. */
function packet(id, status) {
  const name = Buffer.from(id);
  const body = Buffer.from([0xb3, 0x28, status, name.length + 9, name.length, ...name]);
  const sum = Buffer.alloc(4);
  sum.writeUInt32BE(crc32(body));
  return Buffer.concat([body, sum]);
}

test('reads both versions as python-subunit writes them', async (context) => {
  requireProgram(context, 'subunit-2to1', 'subunit');
  const source = `import unittest
class T(unittest.TestCase):
    def test_a(self): pass
    def test_b(self): self.fail("no canción")
    @unittest.skip("no lab")
    def test_c(self): pass
`;
  // The interpreter that has the module is the one that runs its tools.
  const run = '$(sed -n "1s/^#!//p" "$(command -v subunit-2to1)") -m subunit.run sample > v2';
  const [two, one, binary] = await buildIn({ 'sample.py': source }, [
    SubunitShellCommand({ command: run, files: 'v2' }),
    SubunitShellCommand({ command: 'subunit-2to1 < v2' }),
    SubunitShellCommand({ command: 'cat v2' }),
  ]);
  for (const step of [one, two]) {
    expect(step.results).toMatchObject([
      { name: 'sample.T.test_a', status: 'passed', duration: expect.any(Number) },
      { status: 'failed', message: expect.stringMatching(/^Traceback.*no canción$/s) },
      { status: 'skipped', message: 'no lab' },
    ]);
  }
  expect(binary.summary).toContain('subunit version 2 on standard output (failure)');
});

test('a test that never ends has failed, and the outcome of another does not end it', () => {
  const results = read(
    'test: a\nsuccess: b\ntesting the pump\ntest: c\nerror: c [\nx\n ]\n]\ntest d',
  );
  expect(verdicts(results)).toEqual(['failed a', 'failed c', 'failed d']);
  expect(results[1].message).toBe('x\n]');
});

test('details that the log has made shorter do not swallow the next test', () => {
  const text = 'test: a\nfailure: a [ multipart\nContent-Type: text/plain\nlog\nFF\r\nx\n0\r\n]\n';
  expect(verdicts(read(`${text}test: b\nsuccess: b\n`))).toEqual(['failed a', 'passed b']);
});

test('no tests are a failure only on request', async () => {
  const summaryWith = async (failureOnNoTests) =>
    (await runOnOutput(SubunitShellCommand({ command: 'run', failureOnNoTests }), 'hi\n')).summary;
  expect(await summaryWith(false)).toBe('no tests run');
  expect(await summaryWith(true)).toBe('no tests run (failure)');
});

const cases = fc.array(
  fc.record({
    name: fc.stringMatching(/^[a-zó³.]{1,12}$/),
    status: fc.constantFrom('passed', 'failed', 'skipped'),
    message: fc.stringMatching(/^[a-zó][a-z\n\] ]{0,40}[a-z]$/),
  }),
);

test('version 1 gives back any tests with their details', async () => {
  const words = { passed: 'success', failed: 'failure', skipped: 'skip' };
  const print = ({ name, status, message }) =>
    `test: ${name}\n${words[status]}: ${name} [ multipart\nContent-Type: text/plain\nlog\n` +
    `${Buffer.byteLength(message).toString(16)}\r\n${message}0\r\n]\n`;
  await fc.assert(
    fc.asyncProperty(cases, async (tests) => {
      expect(await parse(Buffer.from(tests.map(print).join('')), 7)).toMatchObject(tests);
    }),
  );
});

test('version 2 gives back any tests, between text and in pieces of any size', async () => {
  const codes = { passed: 3, skipped: 5, failed: 6 };
  await fc.assert(
    fc.asyncProperty(cases, fc.integer({ min: 1, max: 40 }), async (tests, size) => {
      const bytes = tests.flatMap(({ name, status }) => [
        packet(name, 2),
        Buffer.from('canció (\n'),
        packet(name, codes[status]),
      ]);
      expect(verdicts(await parse(Buffer.concat(bytes), size))).toEqual(verdicts(tests));
    }),
  );
});

test('a packet that is damaged or cut is refused in words', async () => {
  const good = packet('a test', 3);
  for (let at = 1; at < good.length; at++) {
    const damaged = Buffer.from(good).fill(good[at] ^ 0x55, at, at + 1);
    await expect(parse(damaged)).rejects.toBeInstanceOf(StepFailure);
    await expect(parse(good.subarray(0, at))).rejects.toThrow('ends in the middle of a packet');
  }
});
