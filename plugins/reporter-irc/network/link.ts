import { Client, type Message } from 'irc-framework';
import {
  abortable,
  type Clock,
  type Deferred,
  deferred,
  Listeners,
  Mask,
  messageOf,
  oneLine,
  sleep,
  systemClock,
  TryLater,
} from 'millwright/sdk';
import type { Login } from './login.ts';

/** How long the server may take to answer. */
const PATIENCE = 60;
const SECONDS_TO_QUIT = 1;
/** Errors, and what WHOIS says of a user and their account. */
const IS_KEPT = /^([45]\d\d|311|330)$/;
const MOST_KEPT = 50;

interface LinkParts {
  readonly clock: Clock;
  /** Lines that wait for their turn are not sent once this has aborted. */
  readonly stopping: AbortSignal;
  pace(): { readonly floodBurst: number; readonly floodDelay: number };
}

/** One connection to a server, from its opening to its end. */
export class Link {
  readonly client = new Client();
  readonly messages = new Listeners<[Message]>();
  /** What the server calls the bot. */
  nick: string;
  readonly #parts: LinkParts;
  readonly #closed = new AbortController();
  readonly #passwords = new Mask();
  #turn: Promise<unknown> = Promise.resolve();
  #open: { token: string; replies: Message[]; done: Deferred<void> } | undefined;
  #exchanges = 0;
  /** When all lines so far would have gone out, at one for each `floodDelay`. */
  #paidUntil = 0;

  constructor(login: Login, parts: LinkParts) {
    this.#parts = parts;
    this.nick = login.nick;
    for (const it of [login.serverPassword, login.account?.password]) {
      if (it !== undefined && it.length >= 4) this.#passwords.add(it, '<hidden>');
    }
    this.client.use((_, raw) =>
      raw.use((_command, message, _line, _client, next) => {
        if (this.closed.aborted) return;
        try {
          next();
          this.#receive(message);
        } catch {
          this.close(`the server sent a malformed ${message.command}`);
        }
      }),
    );
    this.client.on('raw socket connected', (socket) => socket.setNoDelay());
    this.client.on('socket close', (error) =>
      this.close(error ? messageOf(error) : 'the server closed the connection'),
    );
  }

  /** Aborts, with a `TryLater`, when the connection has ended. */
  get closed(): AbortSignal {
    return this.#closed.signal;
  }

  isMe(nick: string | undefined): boolean {
    return this.client.caseCompare(nick ?? '', this.nick);
  }

  /** What the server says in a message, fit for the log. */
  textOf({ params }: Message): string {
    return oneLine(this.#passwords.apply(params.at(-1) ?? ''));
  }

  /**
   * Sends a line in its turn, and gives the server's replies to it. IRC acknowledges nothing, so a
   * PING follows: its PONG shows that the line was dealt with, and that all between was about it.
   * With one line under way at a time, the server's input buffer cannot overflow either.
   */
  exchange(line: string | null, signal?: AbortSignal): Promise<Message[]> {
    const result = this.#turn.then(async () => {
      if (line !== null) await this.#pace();
      for (const it of [this.closed, this.#parts.stopping, signal]) it?.throwIfAborted();
      const replies: Message[] = [];
      const open = { token: `millwright-${++this.#exchanges}`, replies, done: deferred<void>() };
      this.#open = open;
      if (line !== null) this.client.raw(line);
      this.client.raw(`PING :${open.token}`);
      await this.awaitServer(open.done.promise);
      return replies;
    });
    this.#turn = result.catch(() => {});
    return result;
  }

  /** Waits for an answer, and ends the connection if that takes too long. */
  awaitServer(answered: Promise<void>): Promise<void> {
    const giveUp = () => this.close(`the server did not answer within ${PATIENCE} s`);
    return abortable(answered, this.closed).finally(this.#parts.clock.after(PATIENCE, giveUp));
  }

  close(reason: string): void {
    if (this.closed.aborted) return;
    this.#closed.abort(new TryLater(reason, { holdsAll: true }));
    this.client.connection.end(undefined, true);
  }

  /** Gives the server a moment to free the nick, which the next connection may want at once. */
  async quit(reason: string): Promise<void> {
    if (this.closed.aborted) return;
    this.client.raw(`QUIT :${reason}`);
    await sleep(systemClock, SECONDS_TO_QUIT, this.closed).catch(() => {});
    this.close(reason);
  }

  async #pace(): Promise<void> {
    const { clock, pace } = this.#parts;
    const { floodBurst, floodDelay } = pace();
    this.#paidUntil = Math.max(this.#paidUntil, clock.now()) + floodDelay;
    const wait = Math.min(floodDelay, this.#paidUntil - clock.now() - floodBurst * floodDelay);
    if (wait > 0) await sleep(clock, wait, this.closed);
  }

  #receive(message: Message): void {
    const { command, params } = message;
    const open = this.#open;
    if (command === 'ERROR') this.close(this.textOf(message));
    if (command === '001' || (command === 'NICK' && this.isMe(message.nick))) {
      this.nick = params[0] ?? this.nick;
    }
    if (open && command === 'PONG' && params.includes(open.token)) {
      this.#open = undefined;
      open.done.resolve();
    }
    if (open && IS_KEPT.test(command) && open.replies.length < MOST_KEPT) {
      open.replies.push(message);
    }
    this.messages.call(message);
  }
}
