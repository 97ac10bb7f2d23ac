import { type Self, token } from '../plugin/mod.ts';
import type { AddedBuildset, Transaction } from '../store/mod.ts';
import type { ChangeOptions, CommonSchedulerOptions } from './options.ts';
import type { Scheduler, SchedulerHooks } from './scheduler.ts';
import type { BuildWish } from './turn.ts';

/** A scheduler as `defineScheduler` hands it to the service. */
export interface SchedulerEntry {
  readonly type: string;
  readonly self: Self<unknown>;
  readonly hooks: SchedulerHooks;
  /** The options that the service applies for it, as they are now. */
  settings(): Partial<CommonSchedulerOptions & ChangeOptions>;
}

/** A scheduler of the configuration. */
export interface LiveScheduler {
  /** The id of its record. */
  readonly id: number;
  readonly name: string;
  readonly type: string;
  /** Whether a `Trigger` step can name it. */
  readonly triggerable: boolean;
  /** A disabled scheduler ignores changes, holds its alarms and refuses all else. This is stored. */
  setEnabled(enabled: boolean): Promise<void>;
  readonly submit: Scheduler['submit'];
  /** Works out what a trigger does, and returns the writes, for the caller's transaction. */
  trigger(wish: BuildWish): Promise<(tx: Transaction) => Promise<AddedBuildset[]>>;
  /** Has `onActive` called again, once the whole configuration is in force. */
  optionsChanged(): void;
}

/** The schedulers of the configuration. It decides where and when each is active. */
export interface Schedulers {
  /** Runs a scheduler until its signal aborts. */
  register(entry: SchedulerEntry): Promise<LiveScheduler>;
  get(nameOrId: string | number): LiveScheduler | undefined;
  list(): readonly LiveScheduler[];
  /** Resolves when those that are active here have dealt with all events and alarms so far. */
  caughtUp(): Promise<void>;
}

/** The schedulers. */
export const Schedulers = token<Schedulers>('schedulers');
