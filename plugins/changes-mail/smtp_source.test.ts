import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Changes, StoreUnavailable } from 'millwright/sdk';
import { configErrors, freePort, startMaster } from 'millwright/sdk/testing';
import { createTransport } from 'nodemailer';
import { expect, test, vi } from 'vitest';
import { storedChanges } from '../../test/test_support/webhooks.ts';
import { SMTPSource, SVNMail } from './mod.ts';
import { mail, svnMail } from './test_support/mails.ts';

async function start(options) {
  const port = await freePort();
  const configWith = (more) => ({
    changeSources: [
      SMTPSource({
        port,
        parsers: [SVNMail()],
        allowedSenders: ['@example.org', /^svn@/g],
        ...options,
        ...more,
      }),
    ],
  });
  const master = await startMaster(configWith());
  const send = (raw, from = 'Developer@Example.org') =>
    createTransport({ host: '127.0.0.1', port })
      .sendMail({ envelope: { from, to: 'ci@example.org' }, raw })
      .then(
        () => 250,
        (error) => error.responseCode ?? error.code,
      );
  return { master, send, configWith };
}

test('takes mail from allowed senders, each once, and keeps what it cannot read', async () => {
  const { master, send } = await start({ maxSize: 2000 });
  expect(await send(svnMail('Stranger'), 'visitor@notexample.org')).toBe(550);
  expect(await send(svnMail('x'.repeat(2000)))).toBe(552);
  expect(await send(mail('Hello'))).toBe(554);
  expect(await storedChanges(master)).toEqual([]);
  for (const from of [undefined, 'svn@example.net', 'svn@example.net']) {
    expect(await send(svnMail('Größe\n.\n..'), from)).toBe(250);
    expect(await storedChanges(master)).toMatchObject([
      { comments: 'Größe\n.\n..', revision: '42' },
    ]);
  }
  expect(readdirSync(join(master.basedir, '.millwright/rejected-mail'))).toHaveLength(1);
});

test('asks the sender to try later when the store fails', async () => {
  const { master, send } = await start();
  vi.spyOn(await master.get(Changes), 'add').mockRejectedValueOnce(
    new StoreUnavailable('the disk is full'),
  );
  expect([await send(svnMail('First')), await send(svnMail('First'))]).toEqual([451, 250]);
  expect(await storedChanges(master)).toHaveLength(1);
});

test('turns other clients away, and follows the configuration', async () => {
  const { master, send, configWith } = await start({ allowedClients: ['127.0.0.8/29'] });
  expect(await send(svnMail('First'))).toBe(554);
  await master.reconfigure(configWith({ allowedClients: ['127.0.0.1'] }));
  expect(await send(svnMail('First'))).toBe(250);
  await expect(startMaster(configWith())).rejects.toThrow(
    /cannot listen on port \d+ of 127.0.0.1: it is in use/,
  );
});

test('names mistakes in its options', async () => {
  const source = {
    type: 'SMTPSource',
    port: 2525,
    parsers: [{ type: 'SvnMail' }],
    allowedSenders: ['example.org'],
  };
  expect(await configErrors({ changeSources: [source] })).toEqual([
    expect.stringContaining('Did you mean "SVNMail"?'),
    expect.stringContaining('allowedSenders[0]: expected an address, or a domain'),
  ]);
});
