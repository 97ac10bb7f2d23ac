import { createHmac, randomBytes } from 'node:crypto';
import { type Clock, type Store, tokenDigest, z } from 'millwright/sdk';
import type { Identity } from './roles.ts';

const OWNER = 'sessions';
/** Each sign-in drops up to this many that have ended, so they cannot pile up. */
const SWEEP = 50;
/** When it ends, and 32 random bytes. */
const TICKET = /^(\d{12})\.[\w-]{43}$/;

const stored = z.object({
  name: z.string(),
  provider: z.string(),
  groups: z.array(z.string()),
  seal: z.string(),
});

/** A session that has not ended. */
export interface Session {
  readonly who: Identity;
  /** Whether it was opened with the credential that has this stamp. */
  wasOpenedWith(stamp: string): boolean;
}

/**
 * The sessions of all masters. The browser holds a ticket and the store its hash, so a copy of the
 * database signs nobody in.
 */
export class Sessions {
  readonly #store: Store;
  readonly #clock: Clock;

  constructor(store: Store, clock: Clock) {
    this.#store = store;
    this.#clock = clock;
  }

  /** Returns its ticket. */
  async open({ name, provider, groups }: Identity, stamp: string, maxAge: number): Promise<string> {
    const end = String(Math.ceil(this.#clock.now() + maxAge)).padStart(12, '0');
    const ticket = `${end}.${randomBytes(32).toString('base64url')}`;
    const value = { name, provider, groups: [...groups], seal: sealOf(ticket, stamp) };
    await this.#store.write(async (tx) => {
      for (const { key } of await tx.listState(OWNER, { limit: SWEEP })) {
        if (this.#hasEnded(key)) await tx.deleteState(OWNER, key);
      }
      await tx.setState(OWNER, keyOf(ticket), value);
    });
    return ticket;
  }

  async find(ticket = ''): Promise<Session | undefined> {
    if (!TICKET.test(ticket) || this.#hasEnded(ticket)) return undefined;
    const { data } = stored.safeParse(await this.#store.getState(OWNER, keyOf(ticket)));
    if (data === undefined) return undefined;
    const { seal, ...who } = data;
    return { who, wasOpenedWith: (stamp) => sealOf(ticket, stamp) === seal };
  }

  async close(ticket = ''): Promise<void> {
    if ((await this.find(ticket)) === undefined) return;
    await this.#store.write((tx) => tx.deleteState(OWNER, keyOf(ticket)));
  }

  #hasEnded(ticketOrKey: string): boolean {
    return Number(ticketOrKey.slice(0, 12)) <= this.#clock.now();
  }
}

/** Keys sort by when their sessions end. */
const keyOf = (ticket: string): string => `${ticket.slice(0, 12)}.${tokenDigest(ticket)}`;

/** Without the ticket, it is no help in guessing the token or password behind the stamp. */
const sealOf = (ticket: string, stamp: string): string =>
  createHmac('sha256', ticket).update(stamp).digest('base64url');
