import type { Change, Json } from '../model/mod.ts';
import type { Holds, NewBuildset, NewSourceStamp, Reader } from '../store/mod.ts';

/** What to build. The scheduler's options supply all that is left out. */
export interface BuildWish
  extends Partial<Omit<NewBuildset, 'builderIds' | 'sourceStamps' | 'changeIds' | 'scheduler'>> {
  /** A codebase with no source stamp is built at the newest of its changes. */
  readonly changes?: readonly Change[];
  /** At most one for each codebase. What one leaves out comes from the `codebases` option. */
  readonly sourceStamps?: readonly NewSourceStamp[];
  /** In place of the `builderNames` option. */
  readonly builderNames?: readonly string[];
}

/**
 * One decision of a scheduler. All that it asks for is committed together when its hook returns,
 * along with the fact that the changes or the alarm were dealt with. If the hook throws, none is.
 */
export interface Turn {
  /** When the turn began. */
  readonly now: number;
  /** The database, without this turn's writes. */
  readonly store: Reader;
  /**
   * Asks for a buildset. If the user's `builderNames` or `properties` cannot be rendered, that is
   * reported, and the rest of the turn goes on.
   *
   * @example
   * await turn.build({ changes: [change] });
   */
  build(wish?: BuildWish): Promise<void>;
  /** A value of the scheduler's own, which outlasts restarts and reconfigurations. */
  getState(key: string): Promise<Json | undefined>;
  /** The values whose keys begin with a prefix, in the order of their keys. */
  listState(prefix: string): Promise<{ key: string; value: Json }[]>;
  /**
   * Keeps a value under a key of at most 255 characters, or drops it when given `undefined`. If it
   * names changes or builds to come back to, list them in `holds`, and retention spares them.
   */
  setState(key: string, value: Json | undefined, holds?: Holds): void;
  /**
   * Has `onAlarm` called once at a time, or as soon after it as a master runs. It takes the place of
   * an alarm of that name; `undefined` only drops that.
   *
   * @example
   * turn.setAlarm('quiet', turn.now + 60);
   */
  setAlarm(name: string, at: number | undefined): void;
}
