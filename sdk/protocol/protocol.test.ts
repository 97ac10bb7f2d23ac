import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  chooseVersion,
  decodeFrame,
  decodeRecords,
  encodeFrame,
  encodeRecord,
  formatCredentials,
  Inflow,
  Outflow,
  ProtocolError,
  parseCredentials,
  TRANSFER_WINDOW,
} from './mod.ts';

const text = fc.string({ unit: 'grapheme' });

test('records come out of a frame as they went in, each with the position after it', () => {
  const output = fc.record({ channel: fc.constantFrom('stdout', 'header', 'file:é'), text });
  const outputs = fc.array(output, { minLength: 1 });
  fc.assert(
    fc.property(
      fc.nat(),
      fc.integer({ min: 0, max: 2 ** 47 }),
      outputs,
      (call, position, given) => {
        const records = given.map((it) => encodeRecord(it.channel, it.text));
        const frame = decodeFrame(encodeFrame(call, position, Buffer.concat(records)));
        const offsetOf = (index) => position + Buffer.concat(records.slice(0, index + 1)).length;
        expect(frame.call).toBe(call);
        expect(decodeRecords(frame)).toEqual(
          given.map((it, index) => ({ ...it, offset: offsetOf(index) })),
        );
      },
    ),
  );
});

test('arbitrary bytes are refused as a breach of the protocol', () => {
  const bytes = fc.uint8Array({ max: 2, maxLength: 30, size: 'max' });
  fc.assert(
    fc.property(bytes, (it) => {
      expect(() => decodeRecords(decodeFrame(Buffer.from(it)))).toThrow(ProtocolError);
    }),
  );
});

test('credentials survive the header', () => {
  fc.assert(
    fc.property(
      text.filter((it) => !it.includes(':')),
      text,
      (name, password) => {
        expect(parseCredentials(formatCredentials({ name, password }))).toEqual({ name, password });
      },
    ),
  );
  expect(parseCredentials('Bearer abc')).toBeUndefined();
});

test('the highest version in both ranges is chosen', () => {
  const offers = ['1-1', '1-2', '3-9', '5-9', '4-2', '3', ''];
  const chosen = offers.map((offer) => chooseVersion(offer, { lowest: 2, highest: 4 }));
  expect(chosen).toEqual([undefined, 2, 4, undefined, undefined, undefined, undefined]);
});

test.each([100, 3_000_000])(
  'a transfer in chunks of %i bytes waits for its reader',
  async (size) => {
    const chunks = Array.from({ length: size > 100 ? 3 : 2000 }, (_, index) =>
      Buffer.alloc(size, index),
    );
    const outflow = new Outflow();
    const inflow = new Inflow((bytes) => outflow.credit(bytes));
    let sent = 0;
    const sending = outflow.send(1, Readable.from(chunks), (message) => {
      sent += decodeFrame(message).payload.length;
      inflow.receive(decodeFrame(message));
    });
    await nextTurn();
    expect(sent).toBeLessThanOrEqual(size > 100 ? TRANSFER_WINDOW : 512 * size);
    const [received] = await Promise.all([buffer(inflow), sending.then(() => inflow.finish())]);
    expect(received.equals(Buffer.concat(chunks))).toBe(true);
  },
);
