import { setImmediate } from 'node:timers/promises';
import { abortable, deferred, defineStep, Events, Host, z } from 'millwright/sdk';
import { FakeClock, ScriptedWorker, startMaster } from 'millwright/sdk/testing';
import { connectPerson } from '../../../test/test_support/person.ts';
import { IRC } from '../mod.ts';

export const SHA = 'c0ffee0123456789c0ffee0123456789c0ffee01';
export const buildUrl = (number, builder = 1) =>
  `https://ci.example.org/#/builders/${builder}/builds/${number}`;

let rooms = 0;

/** A channel and nicks that no other test of the file uses, with a person in it. */
export async function openRoom(port, personOptions) {
  const id = ++rooms;
  const names = { channel: `#room${id}`, nick: `bot${id}`, user: `dev${id}` };
  const person = await connectPerson(port, names.user, personOptions);
  await person.join(names.channel);
  return { ...names, port, person };
}

/**
 * A master with a bot for a room. Its builds end with the property `result`, and with `hold` not
 * before `release()`.
 */
export async function startBot(room, options = {}, more = {}) {
  const { port, channel, nick, person } = room;
  const gate = deferred();
  const begun = deferred();
  const Act = defineStep({
    type: 'Act',
    options: z.object({}),
    async run(step) {
      const { hold, result = 0, summary = 'make' } = step.properties;
      if (hold) begun.resolve();
      if (hold) await abortable(gate.promise, step.signal);
      return { result, summary };
    },
  });
  const steps = [Act({ name: 'compile', warnOnWarnings: true })];
  const usual = { host: '127.0.0.1', port, nick, channels: [channel], useColors: false };
  const configWith = (changes = {}) => ({
    title: 'Example',
    url: 'https://ci.example.org/',
    workers: [
      ScriptedWorker({ name: 'lab' }),
      { type: 'Worker', name: 'away', password: 'unused' },
    ],
    builders: [
      { name: 'test', workerNames: ['lab'], steps, tags: ['fast'], collapseRequests: false },
      { name: 'Größe arm', workerNames: ['away'], steps },
    ],
    reporters: [
      IRC({ ...usual, floodDelay: 0, lostDelay: 2, failedDelay: 7, ...options, ...changes }),
    ],
    ...more,
  });
  const clock = new FakeClock();
  const master = await startMaster(configWith(), { clock });
  const next = () => person.sees('PRIVMSG', nick);
  const bot = {
    ...room,
    master,
    clock,
    configWith,
    release: gate.resolve,
    joined: () => person.sees('JOIN', nick),
    next,
    hear: async () => (await next()).text,
    say: (text) => person.send(`PRIVMSG ${channel} :${nick}: ${text}`),
    ask(text) {
      bot.say(text);
      return bot.hear();
    },
    run: (result, { properties, ...wish } = {}) =>
      master.build('test', { ...wish, properties: { result, ...properties } }),
    async hold() {
      const requestId = await master.request('test', { properties: { hold: true } });
      await begun.promise;
      return requestId;
    },
    logged: (words) => master.until(() => master.log.find((line) => line.includes(words))),
    problem: async () => (await master.get(Host)).health().find((it) => it.name === 'IRC').problem,
    /** Waits until every report so far is dealt with. */
    async drained() {
      await (await master.get(Events)).caughtUp();
      const range = { prefix: 'report:', limit: 1 };
      while ((await master.store.listState('follower:reporter:IRC', range)).length > 0) {
        await setImmediate();
      }
    },
  };
  return bot;
}

/** A bot that has arrived in its room. */
export async function meetBot(server, options, more) {
  const bot = await startBot(await openRoom(server.port), options, more);
  await bot.joined();
  return bot;
}
