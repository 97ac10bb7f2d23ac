import type { Message } from 'irc-framework';
import { deferred, type Logger } from 'millwright/sdk';
import type { Link } from './link.ts';
import type { Login } from './login.ts';
import { transportTrusting } from './transport_trusting.ts';

const MOST_NICKS = 10;
/** Every server allows a nick of this length. */
const SAFE_NICK_LENGTH = 9;
const NICK_TAKEN = ['433', '436', '437'];
const NICK_INVALID = '432';
const SASL_FAILED = ['902', '904', '905'];
const LOGGED_IN = ['900', '903'];

/** Opens a link, and resolves when the bot has a nick and has given its passwords. */
export async function signOn(link: Link, login: Login, log: Logger): Promise<void> {
  const { account } = login;
  const welcomed = deferred<void>();
  const signingOn = new AbortController();
  let isLoggedIn = false;
  let nicksTried = 0;

  function hear(message: Message): void {
    const { command } = message;
    if (LOGGED_IN.includes(command)) isLoggedIn = true;
    if (SASL_FAILED.includes(command)) {
      const reason = `SASL refused the account ${account?.name}: ${link.textOf(message)}`;
      if (account?.needsSasl) link.close(reason);
      else log.warn(reason);
    }
    if (NICK_TAKEN.includes(command) || command === NICK_INVALID) {
      // A suffix may make a good nick too long, but a nick that is bad by itself is a mistake.
      const isHopeless = nicksTried === 0 ? command === NICK_INVALID : nicksTried === MOST_NICKS;
      if (isHopeless) link.close(`the nick ${login.nick} is refused: ${link.textOf(message)}`);
      else link.client.raw(`NICK ${otherNick(login.nick, ++nicksTried)}`);
    }
    if (command === '001') {
      signingOn.abort();
      welcomed.resolve();
    }
  }

  link.messages.add(hear, signingOn.signal);
  link.client.connect({
    host: login.host,
    port: login.port,
    tls: login.useSSL,
    rejectUnauthorized: login.verify,
    ...(login.useSSL && login.ca !== undefined && { transport: transportTrusting(login.ca) }),
    nick: login.nick,
    username: 'millwright',
    gecos: 'Millwright',
    password: login.serverPassword,
    account: account ? { account: account.name, password: account.password } : {},
    // The library would do these past flood control, and on timers of its own.
    version: null,
    auto_reconnect: false,
    ping_interval: 0,
    ping_timeout: 0,
  });
  await link.awaitServer(welcomed.promise);
  if (account?.needsSasl && !isLoggedIn) link.close('the server does not offer SASL PLAIN');
  // The rest of the welcome, which may hold errors such as "no MOTD", is about no later line.
  await link.exchange(null);
  if (account && !isLoggedIn) {
    const name = link.isMe(account.name) ? '' : `${account.name} `;
    await link.exchange(`PRIVMSG NickServ :IDENTIFY ${name}${account.password}`);
  }
}

function otherNick(nick: string, attempt: number): string {
  if (attempt === 1) return `${nick}_`;
  const suffix = String(attempt);
  return nick.slice(0, Math.max(nick.length, SAFE_NICK_LENGTH) - suffix.length) + suffix;
}
