import { createHmac, randomBytes } from 'node:crypto';
import { isIPv6 } from 'node:net';
import type { Clock } from 'millwright/sdk';
import type { Options } from './settings.ts';

type Limits = Options['www.auth.failedSignIns'];

interface Tally {
  count: number;
  readonly until: number;
}

/** The outcome of asking for a try. */
export type Try =
  { readonly allowed: true; forgive(): void } | { readonly allowed: false; readonly wait: number };

/**
 * Counts failed sign-ins by name and by address. Both are hashed into a fixed number of slots: a
 * flood of new ones can neither grow the table nor push a count out of it.
 */
export class Failures {
  readonly #tallies = new Map<number, Tally>();
  readonly #salt = randomBytes(16);
  readonly #clock: Clock;
  readonly #slots: number;

  constructor(clock: Clock, slots = 2 ** 16) {
    this.#clock = clock;
    this.#slots = slots;
  }

  get size(): number {
    return this.#tallies.size;
  }

  /** A try counts as failed until it is forgiven, so that many at once gain nothing. */
  begin({ address, name }: { address: string; name?: string }, limits: Limits): Try {
    const now = this.#clock.now();
    const keys = [{ slot: this.#slotOf(networkOf(address)), limit: limits.perAddress }];
    if (name !== undefined) {
      const plain = name.normalize('NFKC').toLowerCase();
      keys.push({ slot: this.#slots + this.#slotOf(plain), limit: limits.perName });
    }
    const counts = keys.map((key) => {
      const kept = this.#tallies.get(key.slot);
      const isCurrent = kept !== undefined && kept.until > now && kept.count > 0;
      return { ...key, tally: isCurrent ? kept : { count: 0, until: now + limits.window } };
    });
    const ends = counts.filter((it) => it.tally.count >= it.limit).map((it) => it.tally.until);
    if (ends.length > 0) return { allowed: false, wait: Math.ceil(Math.max(...ends) - now) };
    for (const { slot, tally } of counts) {
      tally.count++;
      this.#tallies.set(slot, tally);
    }
    return {
      allowed: true,
      forgive() {
        for (const { tally } of counts) tally.count--;
      },
    };
  }

  #slotOf(key: string): number {
    return createHmac('sha256', this.#salt).update(key).digest().readUInt32BE() % this.#slots;
  }
}

/** Whoever has one IPv6 address has its whole /64. */
function networkOf(address: string): string {
  if (!isIPv6(address)) return address;
  const [head = [], tail = []] = address.split('::').map((it) => it.split(':').filter(Boolean));
  const zeros = Array.from({ length: 8 - head.length - tail.length }, () => '0');
  const groups = [...head, ...zeros, ...tail].slice(0, 4);
  return groups.map((it) => Number.parseInt(it, 16)).join(':');
}
