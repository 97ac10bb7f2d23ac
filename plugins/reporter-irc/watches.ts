import {
  abortable,
  type ChatPhrase,
  deferred,
  messageOf,
  RETRY,
  type ReportOn,
  ReportRefused,
  TryLater,
  UserError,
  z,
} from 'millwright/sdk';
import { factsOf } from './facts_of.ts';
import type { IrcSelf, IrcServices } from './irc_services.ts';
import { foldName, isChannel } from './network/names.ts';
import type { Presence } from './network/presence.ts';
import type { Places } from './places.ts';
import { describeBuild } from './wording.ts';

const MOST_WATCHES = 500;
const MOST_REMEMBERED = 5000;
/** How long after a build's start its end may wait for the announcement of that start. */
const SECONDS_FOR_START = 10;
const PREFIX = 'watch:';

const watchSchema = z.object({
  requestId: z.number(),
  /** The channel or nick to tell. */
  target: z.string(),
  nicks: z.array(z.string()),
});

type Watch = z.output<typeof watchSchema>;

const keyOf = (requestId: number, target: string): string =>
  `${PREFIX}${String(requestId).padStart(16, '0')}:${foldName(target)}`;

/**
 * The requests whose end somebody waits for. They go by the store and not by reports, since a build
 * that was asked about must be told of even if the reporter's filters keep it out.
 */
export class Watches {
  readonly #self: IrcSelf;
  readonly #services: IrcServices;
  readonly #owner: string;
  readonly #watches = new Map<string, Watch>();
  /** Those whose acknowledgement has yet to be sent, which their result must not overtake. */
  readonly #held = new Set<string>();
  /** The most recent only. */
  readonly #told = new Map<string, 'started' | 'finished'>();
  #woken = deferred<void>();

  constructor(self: IrcSelf, services: IrcServices) {
    this.#self = self;
    this.#services = services;
    this.#owner = `irc:${self.name}`;
  }

  async load(): Promise<void> {
    const stored = await this.#services.store.listState(this.#owner, { prefix: PREFIX });
    for (const { key, value } of stored) this.#watches.set(key, watchSchema.parse(value));
  }

  get isFull(): boolean {
    return this.#watches.size >= MOST_WATCHES;
  }

  /** Nothing is told before the returned function has been called. */
  async add(requestId: number, target: string, nick: string): Promise<() => void> {
    if (this.isFull) throw new UserError(`I watch at most ${MOST_WATCHES} builds at a time.`);
    const key = keyOf(requestId, target);
    const nicks = [...new Set([...(this.#watches.get(key)?.nicks ?? []), nick])].slice(0, 10);
    const watch = { requestId, target, nicks };
    this.#watches.set(key, watch);
    this.#held.add(key);
    const release = (): void => {
      this.#held.delete(key);
      this.wake();
    };
    try {
      await this.#services.store.write((tx) => tx.setState(this.#owner, key, watch));
    } catch (error) {
      release();
      throw error;
    }
    return release;
  }

  /** Whether a watch tells a place of this, or has told it of what came later. */
  covers({ request, topic }: ReportOn<'started' | 'finished'>, target: string): boolean {
    const key = keyOf(request.id, target);
    return this.#told.get(key) === 'finished' || (topic === 'finished' && this.#watches.has(key));
  }

  startAnnounced(requestId: number, target: string): void {
    const key = keyOf(requestId, target);
    if (!this.#told.has(key)) this.#remember(key, 'started');
    if (this.#watches.has(key)) this.wake();
  }

  wake(): void {
    this.#woken.resolve();
  }

  /** Runs until the reporter stops, and never rejects. */
  async run(presence: Presence, places: Places): Promise<void> {
    const { signal, log } = this.#self;
    this.#services.events.subscribe(
      ({ type }) => type === 'request.complete' && this.wake(),
      signal,
    );
    presence.online.add(() => this.wake(), signal);
    while (!signal.aborted) {
      this.#woken = deferred();
      const again = await this.#tellEnded(presence, places).catch((error: unknown) => {
        if (!signal.aborted) log.error('cannot tell of watched builds', error);
      });
      const cancel = again ? this.#services.clock.after(1, () => this.wake()) : null;
      await abortable(this.#woken.promise, signal)
        .catch(() => {})
        .finally(cancel);
    }
  }

  /** Returns whether some end was put off for a moment. */
  async #tellEnded(presence: Presence, places: Places): Promise<boolean> {
    if (this.#watches.size === 0) return false;
    const { store, clock } = this.#services;
    let isPutOff = false;
    const watches = [...this.#watches];
    const ids = watches.map(([, { requestId }]) => requestId);
    const open = await store.find('requests', { where: { id: { in: ids }, complete: false } });
    for (const [key, { requestId, target, nicks }] of watches) {
      if (this.#held.has(key) || open.some(({ id }) => id === requestId)) continue;
      const ending = await this.#endingOf(requestId);
      if (ending === undefined) continue;
      // An end must not overtake its start. But a filter may keep that out, so the wait is short.
      if (!this.#told.has(key) && places.eventsIn(target).includes('started')) {
        const startedAt = { gt: clock.now() - SECONDS_FOR_START };
        const isYoung = (await store.count('builds', { requestId, startedAt })) > 0;
        isPutOff ||= isYoung;
        if (isYoung) continue;
      }
      const phrases = isChannel(target) ? [`${nicks.join(', ')}:`, ...ending] : ending;
      try {
        if (!places.isMuted(target)) await presence.tell(target, { phrases });
      } catch (error) {
        if (error instanceof TryLater && error.holdsAll) return false;
        if (error instanceof TryLater) continue;
        if (!(error instanceof ReportRefused)) throw error;
        this.#self.log.warn(`gave up telling of a watched build: ${messageOf(error)}`);
      }
      this.#remember(key, 'finished');
      this.#watches.delete(key);
      await store.write((tx) => tx.deleteState(this.#owner, key));
    }
    return isPutOff;
  }

  #remember(key: string, told: 'started' | 'finished'): void {
    this.#told.delete(key);
    this.#told.set(key, told);
    const [oldest] = this.#told.keys();
    if (oldest !== undefined && this.#told.size > MOST_REMEMBERED) this.#told.delete(oldest);
  }

  /** How a request ended, or the one that took its place. Nothing while that has not ended. */
  async #endingOf(requestId: number): Promise<ChatPhrase[] | undefined> {
    const { store } = this.#services;
    const request = await store.get('requests', requestId);
    if (request === undefined) return [`request ${requestId} is no longer stored.`];
    if (!request.complete) return undefined;
    if (request.collapsedIntoId !== null) return this.#endingOf(request.collapsedIntoId);
    const where = { requestId, result: { ne: RETRY } } as const;
    const [build] = await store.find('builds', { where, order: ['-id'], limit: 1 });
    if (build) return describeBuild(await factsOf(this.#services, build), this.#self.options);
    const builder = await store.get('builders', request.builderId);
    return [`request ${requestId} for ${builder?.name} was cancelled while it waited.`];
  }
}
