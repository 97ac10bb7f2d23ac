import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import PostalMime from 'postal-mime';
import { SMTPServer } from 'smtp-server';
import { expect, onTestFinished } from 'vitest';

const refusal = (responseCode, message) => Object.assign(new Error(message), { responseCode });

export const PASSWORD = 'smtp-password-for-tests';

/** A real SMTP server, and a `TestReceiver`. `answers` holds reply codes by recipient. */
export async function startRelay({ answers = {}, largest = Infinity, ...settings } = {}) {
  const relay = {
    mood: 'well',
    calls: 0,
    mails: [],
    get texts() {
      return relay.mails.map(({ text, html }) => text ?? html);
    },
    async receives(count) {
      await expect.poll(() => relay.mails.length).toBeGreaterThanOrEqual(count);
      return relay.mails;
    },
  };
  const server = new SMTPServer({
    authOptional: true,
    disableReverseLookup: true,
    closeTimeout: 1,
    ...settings,
    onAuth: ({ username, password }, _, done) =>
      password === PASSWORD
        ? done(null, { user: username })
        : done(refusal(535, `not ${password}`)),
    onMailFrom(_address, _session, done) {
      relay.calls++;
      const code = { busy: 451, refusing: 550 }[relay.mood];
      if (relay.mood !== 'silent') done(code && refusal(code, `no, ${PASSWORD}`));
    },
    onRcptTo: ({ address }, _, done) =>
      done(answers[address] && refusal(answers[address], 'not now')),
    async onData(stream, { envelope, secure, user }, done) {
      const raw = await buffer(stream);
      if (raw.length > largest) return done(refusal(552, 'too large'));
      const recipients = envelope.rcptTo.map(({ address }) => address);
      relay.mails.push({ ...(await PostalMime.parse(raw)), recipients, secure, user });
      done();
    },
  });
  // A client that distrusts the certificate hangs up in mid-handshake.
  server.on('error', () => {});
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => new Promise((resolve) => server.close(resolve)));
  const smtpPort = server.server.address().port;
  return Object.assign(relay, {
    options: { fromAddr: 'CI <ci@example.org>', relayHost: '127.0.0.1', smtpPort },
  });
}
