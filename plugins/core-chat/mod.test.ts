import { ChatCommands } from 'millwright/sdk';
import { startMaster } from 'millwright/sdk/testing';
import { expect, test } from 'vitest';

test('a name is one word, and is taken until its signal aborts', async () => {
  const chat = await (await startMaster({}, { only: [ChatCommands] })).get(ChatCommands);
  const command = { name: 'ping', help: 'Answers.', needsAuthz: false, run: () => 'pong' };
  const life = new AbortController();
  chat.register(command, life.signal);
  expect(() => chat.register(command, life.signal)).toThrow('two chat commands are named "ping"');
  expect(() => chat.register({ ...command, name: 'a b' }, life.signal)).toThrow('cannot be named');
  expect(chat.list()).toEqual([command]);
  life.abort();
  expect(chat.list()).toEqual([]);
});
