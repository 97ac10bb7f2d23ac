import { EXCEPTION, FAILURE, SUCCESS, WARNINGS } from 'millwright/sdk';
import { expect, test } from 'vitest';
import { sharedNgircd } from '../../test/test_support/ngircd.ts';
import { connectPerson } from '../../test/test_support/person.ts';
import { buildUrl, meetBot, SHA } from './test_support/start_bot.ts';

const ngircd = sharedNgircd();

test('announces the configured events, in colour, to channels and nicks', async (context) => {
  const server = await ngircd(context);
  const lead = await connectPerson(server.port, 'lead');
  const notifyEvents = { successToFailure: 1, failureToSuccess: 1, started: 0 };
  const options = { notifyEvents, useColors: true, pmToNicks: ['absent', 'lead'] };
  const { run, hear, nick, problem } = await meetBot(server, options);
  for (const result of [SUCCESS, FAILURE, FAILURE, SUCCESS]) await run(result);
  const failed = `test #2 \x0304failed\x0f after 0s · make (failure) · ${buildUrl(2)}`;
  expect(await hear()).toBe(failed);
  expect(await hear()).toBe(`test #4 \x0303passed again\x0f after 0s · ${buildUrl(4)}`);
  expect((await lead.sees('PRIVMSG', nick)).text).toBe(failed);
  expect(await problem()).toBeNull();
});

test('notify and mute are set for each place, and outlast a restart', async (context) => {
  const bot = await meetBot(await ngircd(context), { notifyEvents: ['failure', 'exception'] });
  const { ask, run, hear, next, master, person, nick, user, channel } = bot;
  expect(await ask('notify list')).toBe('I announce here: failure, exception.');
  expect(await ask('notify on sucess')).toMatch(
    /^No event is named "sucess". Did you mean "success"/,
  );
  expect(await ask('notify off failure')).toBe('I announce here: exception.');
  await ask('notify on started, FAILURETOWARNINGS');
  person.send(`PRIVMSG ${nick} :notify on better`);
  expect(await hear()).toBe('I announce here: better.');
  expect(await ask('mute')).toMatch(/^Muted/);

  await master.restart();
  await bot.joined();
  await run(EXCEPTION);
  await run(FAILURE);
  expect(await next()).toMatchObject({
    target: user,
    text: expect.stringMatching(/^test #2 failed/),
  });
  expect(await ask('notify list')).toBe(
    'I announce here: started, exception, failureToWarnings. But I am muted.',
  );
  expect(await ask('unmute')).toBe('Unmuted.');
  await run(WARNINGS);
  expect(await hear()).toBe(`test #3 started · ${buildUrl(3)}`);
  expect([(await next()).target, (await next()).target]).toEqual([channel, user]);
  expect(await ask('notify off')).toBe('I announce no events here.');
  expect(await ask('notify on')).toBe('I announce here: started, finished.');
});

test('names revisions and authors, and speaks with notices', async (context) => {
  const options = { useRevisions: true, showBlameList: true, noticeOnChannel: true };
  const bot = await meetBot(await ngircd(context), { ...options, notifyEvents: ['finished'] });
  const changes = [{ author: 'Developer <developer@example.org>', revision: SHA, branch: 'main' }];
  await bot.run(FAILURE, { changes });
  expect((await bot.person.sees('NOTICE', bot.nick)).text).toBe(
    `test [c0ffee0] failed on main after 0s · make (failure) · changes by Developer · ${buildUrl(1)}`,
  );
});

test('awkward text stays one whole line, with its link', async (context) => {
  const options = { showBlameList: true, notifyEvents: ['finished'] };
  const { run, next, ask } = await meetBot(await ngircd(context), options);
  const awkward = `x\r\nQUIT :gone\n\x01DCC\x01\x0304${'größe 👩‍👩‍👧 語 '.repeat(8)}`;
  const changes = [{ author: awkward, branch: awkward }];
  await run(FAILURE, { changes, properties: { summary: awkward.repeat(9) } });
  const { text, line } = await next();
  expect(text).toMatch(/^test #1 failed on x QUIT :gone .*… · changes by x QUIT/);
  expect(text).not.toMatch(/[\p{Cc}\ufffd]|\u200d…/u);
  expect(text.endsWith(buildUrl(1))).toBe(true);
  expect(Buffer.byteLength(line)).toBeLessThanOrEqual(512);
  expect(await ask('version')).toMatch(/^Millwright/);
});

test('tells of a missing worker', async (context) => {
  const { master, hear } = await meetBot(await ngircd(context), { notifyEvents: ['worker'] });
  const [{ id: workerId }] = await master.store.find('workers', { where: { name: 'away' } });
  await master.store.write(async (tx) =>
    tx.emit({ type: 'worker.missing', workerId, lastSeen: null, notify: [] }),
  );
  expect(await hear()).toBe(
    `worker away is missing · https://ci.example.org/#/workers/${workerId}`,
  );
});

test('comes back after a kick; a channel that refuses it holds up no other', async (context) => {
  const bot = await meetBot(await ngircd(context), { notifyEvents: ['finished'] });
  const { person, channel, nick, run, hear, master } = bot;
  await person.join('#moderated');
  person.send('MODE #moderated +m');
  await person.sync();
  await master.reconfigure(bot.configWith({ channels: ['#moderated', channel] }));
  await bot.joined();
  person.send(`KICK ${channel} ${nick}`);
  person.send(`PRIVMSG ${nick} :version`);
  await hear();
  await run(SUCCESS);
  expect(await hear()).toMatch(/^test #1 passed/);
  await bot.logged('gave up reporting that test #1 passed: cannot speak to #moderated');
});

test('a burst of builds is announced whole and in order', async (context) => {
  const { master, hear } = await meetBot(await ngircd(context), { notifyEvents: ['started'] });
  await Promise.all(Array.from({ length: 100 }, () => master.request('test')));
  for (let number = 1; number <= 100; number++) {
    expect(await hear()).toBe(`test #${number} started · ${buildUrl(number)}`);
  }
});

test('sends a few lines at once, then one for each floodDelay, and skips a flood of commands', async (context) => {
  const { master, configWith, ask, say, hear, clock, person } = await meetBot(
    await ngircd(context),
  );
  await master.reconfigure(configWith({ floodBurst: 2, floodDelay: 3 }));
  await ask('version');
  await ask('version');
  for (let count = 0; count < 30; count++) say('version');
  await person.sync();
  for (let count = 0; count <= 10; count++) {
    await clock.timerSet(3);
    await person.sync();
    expect(person.heard.filter((it) => it.command === 'PRIVMSG')).toEqual([]);
    await clock.advance(3);
    expect(await hear()).toMatch(count < 10 ? /^Millwright/ : /^That was too much at once/);
  }
});

test('the end of a forced build follows its start, and waits only briefly for one that is filtered out', async (context) => {
  const options = { notifyEvents: ['started', 'finished'], branches: ['main'], allowForce: true };
  const { master, ask, hear, clock, user } = await meetBot(await ngircd(context), options);
  // A backlog of announcements, which the watch could overtake.
  const onMain = { sourceStamps: [{ branch: 'main' }] };
  await Promise.all(Array.from({ length: 10 }, () => master.request('test', onMain)));
  const lines = [await ask('force build --branch=main test')];
  while (lines.length < 23) lines.push(await hear());
  expect(lines.filter((line) => line.includes('#11 '))).toEqual([
    `test #11 started on main · ${buildUrl(11)}`,
    `${user}: test #11 passed on main after 0s · ${buildUrl(11)}`,
  ]);
  await ask('force build test');
  await master.finished(12);
  await clock.timerSet(1);
  await clock.advance(11);
  expect(await hear()).toMatch(/: test #12 passed/);
});
