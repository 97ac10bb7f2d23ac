import { expect, test } from 'vitest';
import { connectPerson } from '../../test/test_support/person.ts';
import { openRoom, startBot } from './test_support/start_bot.ts';
import { passwordOf, startNetwork } from './test_support/start_network.ts';

const as = (account) => ({ account: { account, password: passwordOf(account) } });

async function accountOf({ person }, nick) {
  person.send(`WHOIS ${nick}`);
  return (await person.take((it) => it.command === '330')).params[2];
}

test('connects to a network that demands SASL', async (context) => {
  const { port, strictPort } = await startNetwork(context);
  const bot = await startBot(await openRoom(port), { port: strictPort });
  const { master, configWith } = bot;
  await bot.logged('not connected to 127.0.0.1');
  await master.reconfigure(configWith({ sasl: { account: 'builds', password: 'wrong guess' } }));
  await bot.logged('SASL refused the account builds');
  await master.reconfigure(configWith({ sasl: as('builds').account }));
  await bot.joined();
  expect(await accountOf(bot, bot.nick)).toBe('builds');

  await master.reconfigure(configWith({ nick: 'guest', password: passwordOf('guest') }));
  await bot.person.sees('JOIN', 'guest');
  expect(await accountOf(bot, 'guest')).toBe('guest');
  expect(master.log.join('\n')).not.toMatch(/-password|guess/);
});

test.for([
  ['account-tag', ['ircv3_accounttag']],
  ['WHOIS', []],
])('authz goes by the account, found with %s for each command', async ([, modules], context) => {
  const { port } = await startNetwork(context, modules);
  const bot = await startBot(await openRoom(port, as('ops')), { authz: { '!': ['OPS'] } });
  const { ask, person, nick, master } = bot;
  await bot.joined();
  expect(await ask('force build "Größe arm" x')).toMatch(/^Queued/);
  expect((await master.store.get('buildsets', 1)).properties.owner[0]).toBe('ops (IRC account)');

  const askAs = async (name, options) => {
    const other = await connectPerson(port, name, options);
    other.send(`PRIVMSG ${nick} :shutdown check`);
    const { text } = await other.sees('PRIVMSG', nick);
    await other.quit();
    return text;
  };
  expect(await askAs('ops', as('guest'))).toBe(
    'Sorry, shutdown is not allowed for the account guest.',
  );
  person.send('PRIVMSG NickServ :LOGOUT');
  await person.take((it) => it.from === 'NickServ' && it.text.includes('logged out'));
  expect(await ask('shutdown check')).toMatch(/unless you are logged in/);
});

test('a nick that changes hands before the WHOIS lends no account', async (context) => {
  const { port } = await startNetwork(context);
  const bot = await startBot(await openRoom(port), { authz: { '!': ['ops'] } });
  const { master, configWith, person, user, clock } = bot;
  await bot.joined();
  const ops = await connectPerson(port, 'ops', as('ops'));
  await master.reconfigure(configWith({ floodBurst: 1, floodDelay: 3 }));
  await bot.ask('version');
  bot.say('shutdown check');
  await clock.timerSet(3);
  person.send('NICK elsewhere');
  await person.sync();
  ops.send(`NICK ${user}`);
  await ops.sync();
  await clock.advance(3);
  await clock.timerSet(3);
  await clock.advance(3);
  expect(await bot.hear()).toMatch(/unless you are logged in/);
});

test("commands in a channel's replayed history are not run", async (context) => {
  const { port } = await startNetwork(context, ['chanhistory', 'ircv3_batch', 'ircv3_servertime']);
  const room = await openRoom(port);
  room.person.send(`MODE ${room.channel} +H 10:1h`);
  room.person.send(`PRIVMSG ${room.channel} :${room.nick}: source`);
  await room.person.sync();
  const bot = await startBot(room);
  await bot.joined();
  expect(await bot.ask('version')).toMatch(/^Millwright/);
});
