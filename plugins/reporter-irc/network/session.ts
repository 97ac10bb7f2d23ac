import type { Message } from 'irc-framework';
import { type ChatLine, type Clock, ReportRefused, TryLater } from 'millwright/sdk';
import type { IrcOptions } from '../irc_options.ts';
import { formatLine } from './format_line.ts';
import type { Link } from './link.ts';
import { foldName, isChannel } from './names.ts';

const LONGEST_LINE = 510;
/** The server puts `:nick!user@host ` before a line that it passes on. This is all but the nick. */
const LONGEST_PREFIX = 4 + 12 + 64;
const NO_SUCH_NICK = '401';
/** Full, unavailable, for known accounts only, throttled: these often end soon after signing on. */
const EARLY_OBSTACLES = ['471', '437', '477', '480'];
const SECONDS_TO_SETTLE = 60;

/** What the bot can do on a link that has signed on. */
export class Session {
  readonly link: Link;
  readonly #clock: Clock;
  readonly #options: () => IrcOptions;
  readonly #since: number;
  readonly #channels = new Set<string>();

  constructor(link: Link, clock: Clock, options: () => IrcOptions) {
    this.link = link;
    this.#clock = clock;
    this.#options = options;
    this.#since = clock.now();
    link.messages.add((message) => this.#track(message), link.closed);
  }

  isIn(channel: string): boolean {
    return this.#channels.has(foldName(channel));
  }

  /** Throws `ReportRefused` or `TryLater`, with the server's reason, if the bot is not let in. */
  async join(channel: string, key: string | undefined): Promise<void> {
    if (this.isIn(channel)) return;
    const [error] = await this.link.exchange(`JOIN ${channel}${key ? ` ${key}` : ''}`);
    if (this.isIn(channel)) return;
    const reason = `cannot join ${channel}: ${error ? this.link.textOf(error) : 'no answer'}`;
    const isEarly = this.#clock.now() - this.#since < SECONDS_TO_SETTLE;
    const mayPass = isEarly && (error === undefined || EARLY_OBSTACLES.includes(error.command));
    throw mayPass ? new TryLater(reason) : new ReportRefused(reason);
  }

  async part(channel: string): Promise<void> {
    if (this.isIn(channel)) await this.link.exchange(`PART ${channel}`);
  }

  /** Resolves once the server has the line. One for a nick that is not there is dropped. */
  async say(target: string, line: ChatLine, signal?: AbortSignal): Promise<void> {
    const { noticeOnChannel, useColors } = this.#options();
    const start = `${noticeOnChannel && isChannel(target) ? 'NOTICE' : 'PRIVMSG'} ${target} :`;
    const room = LONGEST_LINE - LONGEST_PREFIX - Buffer.byteLength(this.link.nick + start);
    const text = formatLine(line, room, useColors);
    if (text === '') return;
    const replies = await this.link.exchange(start + text, signal);
    const error = replies.find(({ params }) => foldName(params[1] ?? '') === foldName(target));
    if (error === undefined || (error.command === NO_SUCH_NICK && !isChannel(target))) return;
    throw new ReportRefused(`cannot speak to ${target}: ${this.link.textOf(error)}`);
  }

  #track({ command, nick, params: [channel = '', kicked] }: Message): void {
    if (!['JOIN', 'PART', 'KICK'].includes(command)) return;
    if (!this.link.isMe(command === 'KICK' ? kicked : nick)) return;
    if (command === 'JOIN') this.#channels.add(foldName(channel));
    else this.#channels.delete(foldName(channel));
  }
}
