import type { Json } from '../model/mod.ts';
import { token } from '../plugin/mod.ts';

/** Work that only one master may do at a time. */
export interface Duty {
  /** This master has it until the signal aborts. After a throw that was not awaited, it is called again. */
  begin(signal: AbortSignal): Promise<void> | void;
  /** No other master gets the duty before this resolves. It is called after the signal has aborted. */
  ended?(): Promise<unknown> | undefined;
}

/** The masters that share the database. A master that is alone pays nothing for any of this. */
export interface Cluster {
  /** Whether the database can have other masters, now or later. */
  readonly isShared: boolean;
  /** The names of the other running masters, by id. */
  readonly others: ReadonlyMap<number, string>;
  /**
   * Offers to do a duty until the signal aborts. If it is free, this resolves once it has begun. If
   * another master has it, this resolves at once, and it may begin when that one stops or dies.
   * Offers of one master under one name are granted together.
   *
   * @example
   * await cluster.offer('sweeper', { begin: (signal) => void sweepHourly(signal) }, self.signal);
   */
  offer(name: string, duty: Duty, signal: AbortSignal): Promise<void>;
  /** Asks another master. Resolves with nothing if that has no answer within `seconds`, 5 by default. */
  ask(masterId: number, topic: string, question: Json, seconds?: number): Promise<Json | undefined>;
  /** Answers the other masters' questions on a topic, until the signal aborts. */
  answer(topic: string, reply: (question: Json) => Promise<Json>, signal: AbortSignal): void;
  /** Soon shows the other masters a small value, in place of the last, while this master runs. */
  post(topic: string, value: Json): void;
  /** What the other masters have posted, by their ids. The event `master.posted` tells of a change. */
  posts(topic: string): ReadonlyMap<number, Json>;
}

/** The masters that share the database. */
export const Cluster = token<Cluster>('cluster');
