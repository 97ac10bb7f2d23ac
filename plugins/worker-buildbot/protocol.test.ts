import { once } from 'node:events';
import { decode, ExtData, encode } from '@msgpack/msgpack';
import fc from 'fast-check';
import { ConnectionLost, Hub } from 'millwright/sdk';
import { formatCredentials, LONGEST_MESSAGE, ProtocolError } from 'millwright/sdk/protocol';
import { startMaster } from 'millwright/sdk/testing';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { Running, shell } from '../../test/test_support/commands.ts';
import { checkSize } from './check_size.ts';
import { ExactText, NEWLINE_PATTERN } from './exact_text.ts';
import { parseMessage } from './parse_message.ts';
import { connectionTo, STOCK } from './test_support/stock_worker.ts';

const INFO = { system: 'posix', basedir: '/w', version: '3', numcpus: 1, environ: {} };

/** A peer that gets through the greeting, and emits `shell` with the id of each such command. */
async function dial(master, { password = STOCK.password, info = INFO } = {}) {
  const headers = { authorization: formatCredentials({ name: STOCK.name, password }) };
  const peer = new WebSocket((await master.get(Hub)).localUrl, { headers }).on('error', () => {});
  onTestFinished(() => peer.terminate());
  return peer.on('message', (data) => {
    const { op, seq_number, command_name, command_id } = decode(data);
    if (op === 'response') return;
    peer.send(
      encode({ op: 'response', seq_number, result: op === 'get_worker_info' ? info : null }),
    );
    if (command_name === 'shell') peer.emit('shell', command_id);
    else if (command_name)
      peer.send(encode({ op: 'complete', seq_number, command_id, args: null }));
  });
}

test('refuses a wrong password, a malformed greeting and a second worker of one name', async () => {
  const master = await startMaster({ workers: [STOCK] });
  const [, response] = await once(await dial(master, { password: 'guess' }), 'unexpected-response');
  expect(response.statusCode).toBe(401);
  const reasonFor = async (options) => `${(await once(await dial(master, options), 'close'))[1]}`;
  expect(await reasonFor({ info: { ...INFO, basedir: 7 } })).toContain('malformed at "basedir"');
  await dial(master);
  const first = await connectionTo(master);
  expect(await reasonFor()).toContain('connected already');
  expect(first.closed.aborted).toBe(false);
});

test('drops a peer that has gone silent', async () => {
  const master = await startMaster({ workers: [STOCK], workerHeartbeat: 0.1 });
  const peer = await dial(master);
  await once(peer, 'ping');
  peer.pause();
  await master.until(() => master.log.some((it) => it.includes('nothing was heard for 0.3 s')));
});

test('drops a peer that breaks the protocol', async () => {
  const master = await startMaster({ workers: [STOCK] });
  const about = (op, args) => (command_id) => encode({ op, seq_number: 1, command_id, args });
  const offences = [
    [() => 'text', 'a message is text'],
    [() => Buffer.from([0xc1]), 'not msgpack'],
    [() => encode({ op: 'update' }).subarray(0, 4), 'cut short'],
    [() => encode(null), 'malformed'],
    [() => Buffer.from('dd000f0000'.repeat(1000), 'hex'), 'more than 1000000 values'],
    [() => Buffer.alloc(LONGEST_MESSAGE + 1), 'Max payload size exceeded'],
    [() => encode({ op: 'response', seq_number: 999, result: null }), 'nobody asked for'],
    [() => about('complete', null)('other'), 'a command that does not run'],
    [about('reboot', null), 'malformed at "op"'],
    [about('update', [['stdout', 5]]), 'malformed'],
    [about('update', [['rc', 'zero']]), 'malformed'],
    [about('update_upload_file_write', Buffer.from('x')), 'a transfer that nobody asked for'],
  ];
  for (const [messageFor, complaint] of offences) {
    const peer = await dial(master);
    peer.on('shell', (id) => peer.send(messageFor(id)));
    const connection = await connectionTo(master);
    const error = await new Running(connection, shell(connection, 'true')).outcome.catch(
      (it) => it,
    );
    expect(error).toBeInstanceOf(ConnectionLost);
    expect(error.message).toContain(complaint);
  }
});

test('text comes back exactly, however it is read and sent', () => {
  const pattern = new RegExp(NEWLINE_PATTERN.replace('\\Z', '$'), 'g');
  const reads = fc.array(fc.string({ unit: fc.constantFrom(...'a\n\n\r') }));
  fc.assert(
    fc.property(reads, fc.integer({ min: 1, max: 9 }), (pieces, size) => {
      const sent = pieces.map((it) => it.replace(pattern, '\n')).join('');
      const exact = new ExactText();
      const messages = sent.match(new RegExp(`[^]{1,${size}}`, 'g')) ?? [];
      expect(messages.map((it) => exact.push(it)).join('')).toBe(pieces.join(''));
    }),
  );
});

test('any value passes the check of size, and any bytes are a message or a ProtocolError', () => {
  const sizes = [1, 2, 4, 8, 16, 40, 300, 70_000];
  const long = sizes.flatMap((size) => {
    const [list, bytes] = [Array(size).fill(-size), new Uint8Array(size)];
    return ['x'.repeat(size), list, { ...list }, bytes, new ExtData(1, bytes)];
  });
  checkSize(Buffer.from(encode(long)));
  fc.assert(fc.property(fc.jsonValue(), (value) => checkSize(Buffer.from(encode(value)))));
  fc.assert(
    fc.property(fc.uint8Array(), (bytes) => {
      expect(() => parseMessage(Buffer.from(bytes))).toThrow(ProtocolError);
    }),
  );
});
