import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FAILURE, SUCCESS } from 'millwright/sdk';
import { configErrors, requireProgram, scratchFolder } from 'millwright/sdk/testing';
import { expect, onTestFinished, test } from 'vitest';
import { sharedNgircd, startNgircd } from '../../test/test_support/ngircd.ts';
import { connectPerson } from '../../test/test_support/person.ts';
import { startRelay } from '../../test/test_support/relay.ts';
import { selfSigned } from '../../test/test_support/self_signed.ts';
import { meetBot, openRoom, startBot } from './test_support/start_bot.ts';

const ngircd = sharedNgircd();

test('a reconfiguration joins and parts on the same connection; a new nick reconnects', async (context) => {
  const bot = await meetBot(await ngircd(context));
  const { master, configWith, person, nick, channel } = bot;
  await person.join('#locked');
  person.send('MODE #locked +k sesame');
  await person.sync();
  await master.reconfigure(
    configWith({ channels: [channel, { channel: '#locked', password: 'bad' }] }),
  );
  await bot.logged('cannot join #locked');
  expect(await bot.problem()).toMatch(/^cannot join #locked/);
  const channels = [{ channel: '#locked', password: 'sesame' }];
  await master.reconfigure(configWith({ channels }));
  expect((await bot.joined()).target).toBe('#locked');
  expect((await person.sees('PART', nick)).target).toBe(channel);
  await bot.logged('works again');
  expect(master.log.filter((line) => line.includes('connected to'))).toHaveLength(1);
  await master.reconfigure(configWith({ channels, nick: 'renamed' }));
  await person.sees('JOIN', 'renamed');
});

test('takes another nick while its own is in use, and its own when that is free', async (context) => {
  const room = await openRoom((await ngircd(context)).port);
  const { person, channel, port } = room;
  // With ngircd's limit of nine letters, a suffix does not fit.
  const holder = await connectPerson(port, 'ninechars');
  await holder.join(channel);
  await startBot(room, { nick: 'ninechars' });
  await person.sees('JOIN', 'ninechar2');
  person.send(`PRIVMSG ${channel} :ninechar2: version`);
  await person.sees('PRIVMSG', 'ninechar2');
  await holder.quit();
  expect((await person.sees('NICK', 'ninechar2')).text).toBe('ninechars');
});

test('says why the server refuses a nick', async (context) => {
  const bot = await startBot(await openRoom((await ngircd(context)).port), {
    nick: 'a'.repeat(20),
  });
  expect(await bot.logged('is refused')).toContain('Nickname too long');
});

test('backs off while the server is down, and what is due outlasts that and a restart', async (context) => {
  const server = await ngircd(context);
  const bot = await meetBot(server, { notifyEvents: ['finished'] });
  const { master, clock, run, channel, nick } = bot;
  await server.down();
  for (const delay of [2, 4, 7, 7]) {
    await clock.timerSet(delay);
    await clock.advance(delay);
  }
  await clock.timerSet(7);
  await run(FAILURE);
  await run(SUCCESS);
  expect(await bot.problem()).toMatch(/^not connected to 127.0.0.1: .*ECONNREFUSED/);
  await master.restart();
  await clock.timerSet(2);
  await server.up();
  const person = await connectPerson(server.port, 'later');
  await person.join(channel);
  await clock.advance(2);
  expect((await person.sees('PRIVMSG', nick)).text).toMatch(/^test #1 failed/);
  expect((await person.sees('PRIVMSG', nick)).text).toMatch(/^test #2 passed again/);
  await bot.drained();
  expect(await bot.problem()).toBeNull();
});

test('notices a connection that went silent, and repeats the line that it swallowed', async (context) => {
  const room = await openRoom((await ngircd(context)).port);
  const relay = await startRelay(room.port);
  const port = Number(new URL(relay.url).port);
  const bot = await startBot(room, { port, notifyEvents: ['finished'], timeout: 600 });
  const { clock, person, nick } = bot;
  await bot.joined();
  await bot.run(SUCCESS);
  await bot.drained();
  await clock.advance(1);
  relay.silence();
  await bot.run(FAILURE);
  await clock.timerSet(60);
  await clock.advance(60);
  await bot.logged('reports wait for another try: the server did not answer within 60 s');
  await clock.timerSet(2);
  await clock.advance(2);
  // The server still believes in the old connection.
  expect((await person.sees('PRIVMSG', `${nick}_`)).text).toMatch(/^test #2 failed/);
});

test('TLS and passwords, none of which is logged', async (context) => {
  requireProgram(context, 'ngircd', 'ngircd');
  const password = 'open sesame';
  const server = await startNgircd({ password, tls: selfSigned(context) });
  onTestFinished(server.remove);
  const room = await openRoom(server.port, { password });
  const nickServ = await connectPerson(server.port, 'NickServ', { password });
  const bot = await startBot(room, { port: server.tlsPort, useSSL: true, password });
  const { master, configWith } = bot;
  await bot.logged('self-signed certificate');
  await master.reconfigure(configWith({ verify: false, password: 'wrong guess' }));
  await bot.logged('Bad password');
  await master.reconfigure(configWith({ verify: false, password: 'a\r\nQUIT' }));
  await bot.logged('the password holds a control character');
  await master.reconfigure(configWith({ verify: false, sasl: { password: 'account secret' } }));
  await bot.logged('the server does not offer SASL PLAIN');
  await master.reconfigure(
    configWith({ verify: false, serverPassword: password, password: 'nick secret' }),
  );
  await bot.joined();
  expect((await nickServ.sees('PRIVMSG', room.nick)).text).toBe('IDENTIFY nick secret');
  expect(master.log.join('\n')).not.toMatch(/sesame|guess|(nick|account) secret/);
});

test('a private CA vouches for the server, and passwords may be secrets', async (context) => {
  requireProgram(context, 'ngircd', 'ngircd');
  const tls = selfSigned(context);
  const server = await startNgircd({ password: 'open sesame', tls });
  onTestFinished(server.remove);
  const room = await openRoom(server.port, { password: 'open sesame' });
  const nickServ = await connectPerson(server.port, 'NickServ', { password: 'open sesame' });
  room.person.send(`MODE ${room.channel} +k latchkey`);
  await room.person.sees('MODE', room.user);
  const dirname = scratchFolder();
  const secret = (name, value) => {
    writeFileSync(join(dirname, name), `${value}\n`, { mode: 0o600 });
    return { type: 'Secret', name };
  };
  const options = {
    port: server.tlsPort,
    useSSL: true,
    ca: selfSigned(context).cert,
    serverPassword: secret('server', 'open sesame'),
    password: secret('nick', 'nick secret'),
    channels: [{ channel: room.channel, password: secret('key', 'latchkey') }],
  };
  const secretsProviders = [{ type: 'SecretInAFile', dirname }];
  const bot = await startBot(room, options, { secretsProviders });
  const { master, configWith } = bot;
  await bot.logged('self-signed certificate');
  await master.reconfigure(
    configWith({ ca: tls.cert, password: { type: 'Secret', name: 'lost' } }),
  );
  await bot.logged('there is no secret "lost"');
  await master.reconfigure(configWith({ ca: tls.cert }));
  await bot.joined();
  expect((await nickServ.sees('PRIVMSG', room.nick)).text).toBe('IDENTIFY nick secret');
  expect(await bot.ask('version')).toContain('Millwright');
  expect(master.log.join('\n')).not.toMatch(/sesame|nick secret|latchkey/);
});

test('checkconfig names each mistake', async () => {
  const errors = await configErrors({
    reporters: [
      {
        type: 'IRC',
        host: '127.0.0.1',
        nick: 'two words',
        channels: ['builds', { channel: '#a', password: 'x\r\nQUIT' }],
        notifyEvents: ['successToFailur'],
        authz: { force: 'ops' },
        pm_to_nicks: [],
      },
    ],
  });
  expect(errors.map((line) => line.replace('reporters[0].', ''))).toEqual([
    expect.stringMatching(/^nick: expected a nick/),
    expect.stringMatching(/^channels\[0\]: expected a channel such as "#builds"/),
    'channels[1].password: expected a key with no space or comma',
    expect.stringMatching(/^authz.force: expected true or false or a list/),
    'notifyEvents[0]: no event is named "successToFailur". Did you mean "successToFailure"?',
    'pm_to_nicks: unknown option. Did you mean "pmToNicks"?',
  ]);
});
