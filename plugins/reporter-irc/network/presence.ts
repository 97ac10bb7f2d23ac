import type { Message } from 'irc-framework';
import {
  abortable,
  backOff,
  type ChatLine,
  deferred,
  fingerprint,
  Listeners,
  messageOf,
  onAbort,
  TryLater,
} from 'millwright/sdk';
import type { IrcSelf, IrcServices } from '../irc_services.ts';
import type { Places } from '../places.ts';
import { Link } from './link.ts';
import { loginOf } from './login.ts';
import { foldName, isChannel } from './names.ts';
import { Session } from './session.ts';
import { signOn } from './sign_on.ts';

/** How often the bot tests the connection, and tries again for its nick and its channels. */
const UPKEEP_INTERVAL = 60;
/** A connection that ends sooner counts as a failure, lest a server that throws it out be hammered. */
const SECONDS_UNTIL_STABLE = 60;

/** Keeps the bot connected, under its nick and in its channels. */
export class Presence {
  readonly messages = new Listeners<[Session, Message]>();
  /** Called whenever the bot has connected, and after each later upkeep. */
  readonly online = new Listeners();
  readonly #self: IrcSelf;
  readonly #services: IrcServices;
  readonly #places: Places;
  #session: Session | undefined;
  #whenOnline = deferred<Session>();
  #woken = deferred<void>();

  constructor(self: IrcSelf, services: IrcServices, places: Places) {
    this.#self = self;
    this.#services = services;
    this.#places = places;
  }

  /** Something that the connection depends on may have changed. */
  wake(): void {
    this.#woken.resolve();
  }

  /** Says a line, after waiting a while for a connection. Throws as `Reporter.deliver` does. */
  async tell(target: string, line: ChatLine, signal?: AbortSignal): Promise<void> {
    const session = this.#session ?? (await this.#nextSession());
    if (isChannel(target) && !session.isIn(target)) await this.#join(session, target);
    if (!isChannel(target) || session.isIn(target)) await session.say(target, line, signal);
  }

  /** Runs until `ending` aborts, and never rejects. */
  async run(ending: AbortSignal): Promise<void> {
    const { clock } = this.#services;
    const self = this.#self;
    for (let failures = 0; !self.signal.aborted; ) {
      const startedAt = clock.now();
      this.#woken = deferred();
      try {
        await this.#stay(ending);
      } catch (error) {
        if (self.signal.aborted) return;
        self.setProblem(`not connected to ${self.options.host}: ${messageOf(error)}`);
        const wasStable = clock.now() - startedAt >= SECONDS_UNTIL_STABLE && error instanceof Lost;
        failures = wasStable ? 1 : failures + 1;
        await this.#idle(this.#delayAfter(failures), self.signal).catch(() => {});
      }
    }
  }

  /** The defaults are random so that bots that were cut off together do not return together. */
  #delayAfter(failures: number): number {
    const { lostDelay = 1 + 4 * Math.random(), failedDelay = 45 + 15 * Math.random() } =
      this.#self.options;
    return failures === 1
      ? lostDelay
      : backOff(failures, { first: lostDelay, longest: failedDelay });
  }

  /** Holds one connection. It returns if the login has changed, and otherwise throws. */
  async #stay(ending: AbortSignal): Promise<void> {
    const { clock, secrets } = this.#services;
    const self = this.#self;
    let { options } = self;
    const login = await loginOf(options, secrets);
    self.signal.throwIfAborted();
    const link = new Link(login, { clock, stopping: self.signal, pace: () => self.options });
    const session = new Session(link, clock, () => self.options);
    const forget = onAbort(ending, () => void link.quit('The master is stopping'));
    link.messages.add((message) => this.#hear(session, message), link.closed);
    try {
      await signOn(link, login, self.log);
      self.log.info(`connected to ${login.host} as ${link.nick}`);
      for (let channels: string[] = []; ; ) {
        channels = await this.#keepUp(session, channels);
        this.#session = session;
        this.#whenOnline.resolve(session);
        this.online.call();
        await this.#idle(UPKEEP_INTERVAL, link.closed);
        if (options === self.options) continue;
        options = self.options;
        if (fingerprint(await loginOf(options, secrets)) === fingerprint(login)) continue;
        return await link.quit('Reconnecting');
      }
    } catch (error) {
      throw this.#session === session ? new Lost(messageOf(error)) : error;
    } finally {
      // When the reporter stops, `ending` says goodbye once the report under way is done.
      if (self.signal.aborted) await abortable(deferred().promise, link.closed).catch(() => {});
      forget();
      link.close('the connection was given up');
      if (this.#session === session) this.#whenOnline = deferred();
      this.#session = undefined;
    }
  }

  /** Brings nick and channels in line with what is wanted, and returns the channels. */
  async #keepUp(session: Session, before: readonly string[]): Promise<string[]> {
    const { link } = session;
    const { nick } = this.#self.options;
    await link.exchange(link.isMe(nick) ? null : `NICK ${nick}`);
    const wanted = this.#places.channels().map(({ channel }) => channel);
    const problems: string[] = [];
    for (const channel of wanted) {
      await this.#join(session, channel).catch((error) => problems.push(messageOf(error)));
    }
    for (const channel of before) {
      if (this.#places.channel(channel) === undefined) await session.part(channel);
    }
    link.closed.throwIfAborted();
    if (!this.#self.signal.aborted) this.#self.setProblem(problems.join('; ') || undefined);
    return wanted;
  }

  async #join(session: Session, name: string): Promise<void> {
    const wanted = this.#places.channel(name);
    if (wanted === undefined) return;
    await session.join(name, await this.#services.secrets.render(wanted.password));
  }

  #hear(session: Session, message: Message): void {
    const { command, nick } = message;
    const isNickFreed =
      (command === 'QUIT' || command === 'NICK') &&
      foldName(nick) === foldName(this.#self.options.nick);
    // Being logged in may open channels that were closed.
    if (isNickFreed || (command === '900' && this.#session === session)) this.wake();
    this.messages.call(session, message);
  }

  async #idle(seconds: number, signal: AbortSignal): Promise<void> {
    const cancel = this.#services.clock.after(seconds, () => this.wake());
    await abortable(this.#woken.promise, signal).finally(cancel);
    this.#woken = deferred();
  }

  /** It gives up before the try's own time-out would, which lets later reports overtake this one. */
  async #nextSession(): Promise<Session> {
    const waiting = new AbortController();
    const giveUp = () => waiting.abort(new TryLater('there is no connection', { holdsAll: true }));
    const cancel = this.#services.clock.after(this.#self.options.timeout / 2, giveUp);
    const forget = onAbort(this.#self.signal, giveUp);
    return abortable(this.#whenOnline.promise, waiting.signal).finally(cancel).finally(forget);
  }
}

/** A connection that had worked has ended. */
class Lost extends Error {}
