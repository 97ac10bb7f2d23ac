import { fingerprint, type Store, UserError, z } from 'millwright/sdk';
import type { IrcOptions } from './irc_options.ts';
import type { IrcSelf } from './irc_services.ts';
import { foldName, isChannel } from './network/names.ts';
import { NOTIFY_EVENTS } from './notify_events.ts';

/** For channels and for nicks apart, since anyone can make up nicks. */
const MOST_PLACES = 200;
const PREFIX = 'place:';

const placeSchema = z.object({
  name: z.string(),
  /** Only what differs from the configuration, so that a later edit of that still takes effect. */
  on: z.array(z.string()).default([]),
  off: z.array(z.string()).default([]),
  muted: z.boolean().default(false),
  /** Whether `join` brought the bot here. */
  joined: z.boolean().default(false),
  key: z.string().nullable().default(null),
});

type Place = z.output<typeof placeSchema>;
type Channel = IrcOptions['channels'][number];

/** The channels and nicks that the bot talks to: the configuration, with what people have set there. */
export class Places {
  readonly #self: IrcSelf;
  readonly #store: Store;
  readonly #owner: string;
  readonly #places = new Map<string, Place>();
  /** Configured channels that it was told to leave. The next start goes by the configuration. */
  readonly #left = new Set<string>();

  constructor(self: IrcSelf, store: Store) {
    this.#self = self;
    this.#store = store;
    this.#owner = `irc:${self.name}`;
  }

  async load(): Promise<void> {
    for (const { value } of await this.#store.listState(this.#owner, { prefix: PREFIX })) {
      const place = placeSchema.parse(value);
      this.#places.set(foldName(place.name), place);
    }
  }

  /** Lets a channel that was left, taken out of the configuration and put back be joined again. */
  takeConfiguration(): void {
    for (const name of this.#left) if (!this.isConfigured(name)) this.#left.delete(name);
  }

  isConfigured(name: string): boolean {
    const { channels, pmToNicks } = this.#self.options;
    const names = [...channels.map(({ channel }) => channel), ...pmToNicks];
    return names.some((it) => foldName(it) === foldName(name));
  }

  /** Where the bot should be. */
  channels(): Channel[] {
    const joined = [...this.#places.values()]
      .filter((place) => place.joined)
      .map(({ name, key }) => ({ channel: name, password: key ?? undefined }));
    const all = [...joined, ...this.#self.options.channels];
    const byName = new Map(all.map((it) => [foldName(it.channel), it]));
    return [...byName].flatMap(([name, it]) => (this.#left.has(name) ? [] : it));
  }

  channel(name: string): Channel | undefined {
    return this.channels().find(({ channel }) => foldName(channel) === foldName(name));
  }

  /** The channels and nicks that want to hear of any of these events. */
  audience(events: readonly string[]): string[] {
    const nicks = [...this.#places.values()].map(({ name }) => name).filter((it) => !isChannel(it));
    const channels = this.channels().map(({ channel }) => channel);
    const all = [...channels, ...nicks, ...this.#self.options.pmToNicks];
    return [...new Map(all.map((name) => [foldName(name), name])).values()].filter(
      (name) => !this.isMuted(name) && this.eventsIn(name).some((it) => events.includes(it)),
    );
  }

  eventsIn(name: string): string[] {
    const { on, off } = this.#place(name);
    const wanted = [...this.#defaultEventsIn(name), ...on];
    return NOTIFY_EVENTS.filter((event) => wanted.includes(event) && !off.includes(event));
  }

  setEvents(name: string, events: readonly string[]): Promise<void> {
    const defaults = this.#defaultEventsIn(name);
    const on = events.filter((event) => !defaults.includes(event));
    return this.#change(name, { on, off: defaults.filter((event) => !events.includes(event)) });
  }

  isMuted(name: string): boolean {
    return this.#place(name).muted;
  }

  setMuted(name: string, muted: boolean): Promise<void> {
    return this.#change(name, { muted });
  }

  async join(name: string, key: string | undefined): Promise<void> {
    this.#left.delete(foldName(name));
    if (!this.isConfigured(name)) await this.#change(name, { joined: true, key: key ?? null });
  }

  async leave(name: string): Promise<void> {
    if (this.isConfigured(name)) this.#left.add(foldName(name));
    await this.#change(name, { joined: false, key: null });
  }

  #defaultEventsIn(name: string): readonly string[] {
    return isChannel(name) || this.isConfigured(name) ? this.#self.options.notifyEvents : [];
  }

  #place(name: string): Place {
    return this.#places.get(foldName(name)) ?? placeSchema.parse({ name });
  }

  async #change(name: string, change: Partial<Place>): Promise<void> {
    const id = foldName(name);
    const place = { ...this.#place(name), ...change };
    const isBlank = fingerprint(place) === fingerprint(placeSchema.parse({ name: place.name }));
    const alike = [...this.#places.keys()].filter((it) => isChannel(it) === isChannel(id));
    if (!isBlank && !this.#places.has(id) && alike.length >= MOST_PLACES) {
      const sort = isChannel(name) ? 'channels' : 'nicks';
      throw new UserError(`I keep settings for at most ${MOST_PLACES} ${sort}.`);
    }
    // Memory goes first, so that two people's changes at one moment build on each other.
    if (isBlank) this.#places.delete(id);
    else this.#places.set(id, place);
    const key = PREFIX + id;
    await this.#store.write((tx) =>
      isBlank ? tx.deleteState(this.#owner, key) : tx.setState(this.#owner, key, place),
    );
  }
}
