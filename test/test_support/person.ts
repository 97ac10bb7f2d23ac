import { Client } from 'irc-framework';
import { deferred } from 'millwright/sdk';
import { onTestFinished } from 'vitest';

/** A real client on a loopback port. It keeps all that it hears, and each line is taken once. */
export async function connectPerson(port, nick, options = {}) {
  const client = new Client();
  const heard = [];
  let news = deferred();
  client.connection.on('message', (message, line) => {
    const { command, nick: from, params } = message;
    heard.push({ command, from, params, target: params[0], text: params.at(-1), line });
    news.resolve();
    news = deferred();
  });
  client.on('raw socket connected', (socket) => socket.setNoDelay());
  client.connect({ host: '127.0.0.1', port, nick, auto_reconnect: false, ...options });
  onTestFinished(({ task }) => {
    if (task.result?.state === 'fail') console.error(heard.slice(-15).map((it) => it.line));
    client.connection.end(undefined, true);
  });
  const person = {
    heard,
    send: (line) => client.raw(line),
    async take(test) {
      for (;;) {
        const index = heard.findIndex(test);
        if (index >= 0) return heard.splice(index, 1)[0];
        await news.promise;
      }
    },
    sees: (command, from) => person.take((it) => it.command === command && it.from === from),
    async join(channel) {
      person.send(`JOIN ${channel}`);
      await person.take((it) => it.command === '366' && it.params[1] === channel);
    },
    /** Resolves when the server has dealt with all that was sent. */
    async sync() {
      person.send('PING :sync');
      await person.take((it) => it.command === 'PONG' && it.text === 'sync');
    },
    async quit() {
      person.send('QUIT');
      await person.take((it) => it.command === 'ERROR');
    },
  };
  await person.take((it) => it.command === '001');
  return person;
}
