import type { Buildset, Change } from '../model/mod.ts';
import type { Self } from '../plugin/mod.ts';
import type { AddedBuildset, Transaction } from '../store/mod.ts';
import type { BuildWish, Turn } from './turn.ts';

/** What a running scheduler knows of itself. */
export interface Scheduler<Options = unknown> extends Self<Options> {
  /**
   * Stores a buildset now, as for a caller who waits for the answer. It works on every master, and
   * throws a `UserError` if the scheduler is disabled or the wish cannot be met. The writes of `also`
   * are committed with it.
   *
   * @example
   * const { buildsetId } = await scheduler.submit({ sourceStamps: [{ branch: 'main' }] });
   */
  submit(
    wish: BuildWish,
    also?: (tx: Transaction, added: AddedBuildset) => Promise<void>,
  ): Promise<AddedBuildset>;
}

/** A change that passed a scheduler's filter, with the verdict of its `fileIsImportant`. */
export interface SelectedChange extends Change {
  readonly important: boolean;
}

type Eventually = void | Promise<void>;

/**
 * What a scheduler reacts to. All are optional. Those that take a turn run only while it is enabled,
 * and, apart from `onTrigger`, one at a time on the one master where it is active. After a throw,
 * such a hook is called again with back-off.
 */
export interface SchedulerHooks {
  /**
   * It has become active or enabled, or its options have changed: set alarms here. The signal aborts
   * when that is over, or before the next call.
   */
  onActive?(turn: Turn, signal: AbortSignal): Eventually;
  /** The next changes of its codebases, oldest first: each exactly once, and at most 20 a call. */
  onChanges?(changes: readonly SelectedChange[], turn: Turn): Eventually;
  /** The buildsets, of any scheduler, that have ended: each exactly once. */
  onBuildsets?(buildsets: readonly Buildset[], turn: Turn): Eventually;
  /** An alarm's time has come. */
  onAlarm?(name: string, turn: Turn): Eventually;
  /**
   * A `Trigger` step names it. This runs on the step's master, at any time, so it should set no
   * alarm, and no state that another hook sets too.
   */
  onTrigger?(wish: BuildWish, turn: Turn): Eventually;
  /** Opens what it needs on every master, such as a route. A throw refuses the configuration. */
  start?(): Eventually;
  /** Its options have changed. They are in `scheduler.options`. */
  reconfigService?(): Eventually;
  stop?(): Eventually;
}
