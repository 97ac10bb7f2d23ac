import fc from 'fast-check';
import { configErrors } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { calendarOf, calendarOptions } from './calendar.ts';
import { Nightly } from './mod.ts';

function times(options: object, from: string, count: number) {
  const calendar = calendarOf(calendarOptions.parse({ timeZone: 'UTC', ...options }));
  let now = Date.parse(from) / 1000;
  return Array.from({ length: count }, () => {
    now = Number(calendar.next(now, now));
    return new Date(now * 1000).toISOString().slice(5, 16);
  });
}

// 1 January 2026 is a Thursday.
test.each([
  [{}, ['01-01T01:00', '01-01T02:00']],
  [{ hour: [3, 15], minute: 30 }, ['01-01T03:30', '01-01T15:30']],
  [{ minute: '*/20' }, ['01-01T00:20', '01-01T00:40']],
  [{ hour: 1, dayOfWeek: 0 }, ['01-05T01:00', '01-12T01:00']],
  [{ hour: 1, dayOfWeek: '5-6' }, ['01-03T01:00', '01-04T01:00']],
  [{ hour: 1, dayOfWeek: '*/2' }, ['01-02T01:00', '01-04T01:00']],
  [{ hour: 1, dayOfWeek: '5, sun' }, ['01-03T01:00', '01-04T01:00']],
  [{ hour: 1, dayOfWeek: '0#2' }, ['01-12T01:00', '02-09T01:00']],
  [{ hour: 1, dayOfMonth: 'L' }, ['01-31T01:00', '02-28T01:00']],
  [{ hour: 1, dayOfMonth: 2, dayOfWeek: 0 }, ['01-02T01:00', '01-05T01:00']],
  [{ cron: '0 1 * * 0' }, ['01-04T01:00', '01-11T01:00']],
  [{ cron: '@daily' }, ['01-02T00:00', '01-03T00:00']],
  [{ hour: 9, timeZone: 'Asia/Kolkata' }, ['01-01T03:30', '01-02T03:30']],
])('%j', (options, expected) => {
  expect(times(options, '2026-01-01T00:00Z', 2)).toEqual(expected);
});

test('a time that the clocks skip or repeat comes once that day', () => {
  const nightly = { hour: 2, minute: 30, timeZone: 'Europe/Berlin' };
  const [before, during, after] = times(nightly, '2026-03-28T00:00Z', 3);
  expect([before, after]).toEqual(['03-28T01:30', '03-30T00:30']);
  expect(during).toMatch(/^03-29T01:/);
  expect(times(nightly, '2026-10-24T12:00Z', 2)).toEqual(['10-25T00:30', '10-26T01:30']);
  // As after a restart inside the repeated hour.
  expect(times(nightly, '2026-10-25T01:10Z', 1)).toEqual(['10-26T01:30']);
});

test.each(['03-29', '10-25'])('an hourly build stays hourly on %s', (day) => {
  const hours = times({ minute: 30, timeZone: 'Europe/Berlin' }, `2026-${day}T00:00Z`, 3);
  expect(hours).toEqual([`${day}T00:30`, `${day}T01:30`, `${day}T02:30`]);
});

test('any days of the week, counted from Monday, are the days of the builds', () => {
  const days = fc.uniqueArray(fc.integer({ min: 0, max: 6 }), { minLength: 1 });
  fc.assert(
    fc.property(days, fc.boolean(), (list, asText) => {
      const dayOfWeek = asText ? list.join() : list;
      const found = times({ hour: 1, dayOfWeek }, '2026-06-01T00:00Z', list.length);
      // 1 June 2026 is a Monday.
      expect(found.map((it) => Number(it.slice(3, 5)) - 1)).toEqual(list.sort());
    }),
    { numRuns: 30 },
  );
});

test('any text is a timetable or is refused', () => {
  const text = fc.string({ unit: fc.constantFrom(...'0167*/,-#L :') });
  fc.assert(
    fc.property(text, text, (cron, dayOfWeek) => {
      for (const { data } of [{ cron }, { dayOfWeek }].map((it) => calendarOptions.safeParse(it))) {
        if (data) expect(calendarOf(data).next(1e9, 1e9) ?? Infinity).toBeGreaterThan(1e9);
      }
    }),
  );
});

test.each([
  [{ hour: 24 }, /^schedulers\[0\].hour: /],
  [{ dayOfWeek: '7' }, /dayOfWeek: expected 0 to 6/],
  [{ cron: '* * *' }, /cron: /],
  [{ cron: '0 1 * * *', hour: 1 }, /cron: cannot be combined/],
  [{ month: 2, dayOfMonth: 30 }, /dayOfMonth: names a day that never comes/],
  [{ timeZone: 'Europe/Atlantis' }, /timeZone: expected the name of a time zone/],
])('refuses %j', async (options, error) => {
  const schedulers = [Nightly({ name: 'nightly', builderNames: () => [], ...options })];
  expect(await configErrors({ schedulers })).toEqual([expect.stringMatching(error)]);
});
