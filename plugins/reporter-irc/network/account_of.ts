import type { Message } from 'irc-framework';
import type { Link } from './link.ts';

/**
 * The account to which the sender of a message is logged in. Call it as the message arrives: the
 * answer holds for this message alone.
 */
export async function accountOf(link: Link, message: Message): Promise<string | undefined> {
  if (link.client.network.cap.isEnabled('account-tag')) return message.tags.account || undefined;

  // By the time of the answer, the nick may have passed to someone else.
  const isSender = (nick = ''): boolean => link.client.caseCompare(nick, message.nick);
  const asking = new AbortController();
  let hasMoved = false;
  link.messages.add(({ command, nick }) => {
    hasMoved ||= (command === 'NICK' || command === 'QUIT') && isSender(nick);
  }, asking.signal);
  const replies = await link.exchange(`WHOIS ${message.nick}`).finally(() => asking.abort());
  const paramsOf = (numeric: string): readonly string[] =>
    replies.find(({ command, params }) => command === numeric && isSender(params[1]))?.params ?? [];
  const [, , ident, hostname] = paramsOf('311');
  const isSameUser = !hasMoved && ident === message.ident && hostname === message.hostname;
  return isSameUser ? paramsOf('330')[2] : undefined;
}
