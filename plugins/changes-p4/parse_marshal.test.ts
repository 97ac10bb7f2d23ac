import fc from 'fast-check';
import { UserError } from 'millwright/sdk';
import { expect, test } from 'vitest';
import { parseMarshal } from './parse_marshal.ts';
import { marshal } from './test_support/marshal.js';

const record = fc.dictionary(fc.string(), fc.oneof(fc.string({ unit: 'grapheme' }), fc.integer()));

test('reads back records, and refuses those that are cut short', () => {
  fc.assert(
    fc.property(fc.array(record, { minLength: 1, maxLength: 3 }), (records) => {
      const maps = records.map(
        (it) => new Map(Object.entries(it).map(([key, value]) => [key, String(value)])),
      );
      expect(parseMarshal(marshal(records), String)).toEqual(maps);
      expect(() => parseMarshal(marshal(records).subarray(0, -1), String)).toThrow(UserError);
    }),
  );
});
