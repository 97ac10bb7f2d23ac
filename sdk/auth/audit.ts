import type { Json, JsonObject } from '../model/mod.ts';
import { token } from '../plugin/mod.ts';
import type { Transaction } from '../store/mod.ts';

/** Something that someone did to the master. */
export interface Deed {
  readonly who: string;
  /** What vouched for them: a provider's name, `token`, or such as `IRC`. */
  readonly via: string;
  /** Such as `force` or `pause`. */
  readonly action: string;
  /** What it was done to, as a path of the API such as `builds/12`, or else in words. */
  readonly target: string;
  readonly builders?: readonly string[];
  /** Small facts, such as the reason. Whoever is signed in can read them. */
  readonly details?: JsonObject;
}

/** The stored record of who did what. */
export interface Audit {
  /**
   * Stores and logs what has been done. It never rejects, since the deed cannot be taken back.
   *
   * @example
   * await audit.record({ who: caller.name, via: caller.provider, action: 'reset', target: 'boards/3' });
   */
  record(deed: Deed): Promise<void>;
  /** Stores a deed in the transaction that does it, so that neither is kept without the other. */
  recordIn(tx: Transaction, deed: Deed): Promise<void>;
  /** Deeds, each with its time as `at`, the newest first. Give `next` as `after` for older ones. */
  list(page: {
    readonly limit: number;
    readonly after?: string;
  }): Promise<{ entries: Json[]; next: string | null }>;
}

/** The stored record of who did what. */
export const Audit = token<Audit>('audit');
