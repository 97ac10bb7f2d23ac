import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Excerpt, LineSplitter, TestTally } from './mod.ts';

test('counts all results, and keeps a late failure when passes have filled their room', () => {
  const tally = new TestTally();
  for (let count = 0; count < 100_005; count++) tally.add({ name: 'a', status: 'passed' });
  const fork = tally.fork();
  fork.add({ name: 'b', status: 'passed' });
  fork.add({ name: 'late', status: 'failed' });
  expect(fork.results).toHaveLength(1);
  tally.merge(fork);
  expect(tally.counts).toEqual({ passed: 100_006, failed: 1, skipped: 0 });
  expect(tally.results).toHaveLength(100_001);
  expect(tally.results.at(-1).name).toBe('late');
});

test('keeps names when messages have filled their room', () => {
  const tally = new TestTally();
  const message = 'x'.repeat(50_000);
  for (let count = 0; count < 1100; count++) tally.add({ name: 'a', status: 'failed', message });
  expect(tally.results[0].message).toContain('[46000 characters left out]');
  expect(tally.results[1099]).toMatchObject({ name: 'a', message: null });
});

test('keeps nothing that a database would refuse', () => {
  const tally = new TestTally();
  tally.add({ name: 'a\0\ud800', status: 'passed', line: 2 ** 40, duration: Number.NaN });
  expect(tally.results[0]).toMatchObject({ name: 'a␀\uFFFD', line: null, duration: null });
});

test('an excerpt is the two ends of its text, however that was cut', () => {
  fc.assert(
    fc.property(fc.array(fc.stringMatching(/^[a-z]{0,30}$/)), (pieces) => {
      const excerpt = new Excerpt(20);
      for (const piece of pieces) excerpt.add(piece);
      const all = pieces.join('');
      const cut = `${all.slice(0, 10)}\n[${all.length - 20} characters left out]\n${all.slice(-10)}`;
      expect(excerpt.text).toBe(all.length <= 20 ? all : cut);
    }),
  );
});

test('lines are the same whatever ends them and wherever the pieces part', () => {
  const line = fc.stringMatching(/^[a-z ]{1,9}$/);
  const ending = fc.constantFrom('\n', '\r\n', '\r');
  fc.assert(
    fc.property(fc.array(line), ending, fc.integer({ min: 1, max: 9 }), (lines, end, size) => {
      const seen = [];
      const splitter = new LineSplitter({ read: (text) => seen.push(text), end() {} });
      const text = lines.join(end);
      for (let at = 0; at < text.length; at += size) splitter.write(text.slice(at, at + size));
      splitter.end();
      expect(seen).toEqual(lines);
    }),
  );
});
