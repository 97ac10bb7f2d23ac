import {
  backOff,
  detailsOf,
  onAbort,
  type SchedulerEntry,
  type StoredEvent,
  type Transaction,
} from 'millwright/sdk';
import { alarmOwner, DraftTurn } from './draft_turn.ts';
import { OneAtATime } from './one_at_a_time.ts';
import type { SchedulingNeeds } from './scheduling_needs.ts';
import { selectChanges } from './select_changes.ts';
import { watchHook } from './watch_hook.ts';

type Followed = 'change.new' | 'buildset.complete';

/** A long wait is made in parts, since a timer stands still while the machine sleeps. */
const LONGEST_WAIT = 3600;
/**
 * Hooks get this many events a call, and a turn ends once it has this many buildsets: every running
 * build waits while they are written.
 */
const PORTION = 20;

/** The time for which a scheduler is active on this master. It gives the scheduler its turns. */
export class Activation {
  readonly #entry: SchedulerEntry;
  readonly #needs: SchedulingNeeds;
  readonly #isEnabled: () => Promise<boolean>;
  readonly #signal: AbortSignal;
  readonly #lock = new OneAtATime();
  readonly #alarms = new Map<string, number>();
  /** Exists from a successful `onActive` until another is due. */
  #period: AbortController | undefined;
  /** Whether the options, or the stored alarms, have changed since `onActive`. */
  #isStale = false;
  #failures = 0;
  #hasFailedOnEvents = false;
  #cancelTimer = (): void => {};
  /** A turn whose writes the event log has yet to commit. It holds the lock until then. */
  #uncommitted: { readonly turn: DraftTurn; release(): void } | undefined;

  constructor(
    entry: SchedulerEntry,
    needs: SchedulingNeeds,
    isEnabled: () => Promise<boolean>,
    signal: AbortSignal,
  ) {
    this.#entry = entry;
    this.#needs = needs;
    this.#isEnabled = isEnabled;
    this.#signal = signal;
  }

  async start(): Promise<void> {
    const { self, hooks } = this.#entry;
    onAbort(this.#signal, () => {
      this.#endPeriod();
      this.#uncommitted?.release();
    });
    const types: Followed[] = [];
    if (hooks.onChanges) types.push('change.new');
    if (hooks.onBuildsets) types.push('buildset.complete');
    if (types.length === 0) return;
    await this.#needs.events.follow(
      {
        name: `scheduler:${self.name}`,
        types,
        handle: (events, stopAfter) => this.#handle(events, stopAfter),
        committed: () => {
          if (this.#uncommitted === undefined) return;
          this.#takeAlarms(this.#uncommitted.turn);
          this.#setTimer();
          this.#uncommitted.release();
          this.#uncommitted = undefined;
        },
      },
      this.#signal,
    );
  }

  optionsChanged(): void {
    this.#isStale = true;
  }

  /** Does whatever is due, and sets the timer for what comes next. It never fails. */
  async review(): Promise<void> {
    const { self, hooks } = this.#entry;
    if (!hooks.onActive && !hooks.onAlarm) return;
    const { clock, events } = this.#needs;
    try {
      // The end of a reconfiguration calls this again.
      if (!this.#mayAct()) return;
      const now = clock.now();
      // Events that came before an alarm go first, so a timer does not run out amid a long push.
      await events.caughtUp(`scheduler:${self.name}`);
      await this.#lock.run(async () => {
        if (!this.#mayAct() || !(await this.#beginPeriod())) return;
        for (const [name, at] of [...this.#alarms]) {
          const isDue = at <= now && this.#alarms.get(name) === at;
          if (isDue && this.#mayAct()) await this.#ring(name, at);
        }
        if (this.#failures > 0) self.setProblem();
        this.#failures = 0;
        this.#setTimer();
      });
    } catch (error) {
      if (this.#signal.aborted) return;
      self.setProblem(detailsOf(error));
      this.#reviewIn(backOff(++this.#failures, { first: 1, longest: 300 }));
    }
  }

  #mayAct(): boolean {
    return !this.#signal.aborted && this.#needs.host.isSettled();
  }

  /** Calls `onActive` if that is due. Returns whether the scheduler is enabled. */
  async #beginPeriod(): Promise<boolean> {
    const { store } = this.#needs;
    const enabled = await this.#isEnabled();
    if (!enabled || this.#isStale) this.#endPeriod();
    if (!enabled || this.#period !== undefined) return enabled;
    this.#isStale = false;
    this.#alarms.clear();
    for (const { key, value } of await store.listState(alarmOwner(this.#entry))) {
      this.#alarms.set(key, Number(value));
    }
    this.#signal.throwIfAborted();
    const period = new AbortController();
    this.#period = period;
    try {
      const turn = this.#newTurn();
      await this.#watch('onActive', () => this.#entry.hooks.onActive?.(turn, period.signal));
      if (turn.hasWrites) await store.write((tx) => turn.write(tx));
      this.#takeAlarms(turn);
    } catch (error) {
      this.#endPeriod();
      throw error;
    }
    return true;
  }

  #endPeriod(): void {
    this.#cancelTimer();
    this.#period?.abort();
    this.#period = undefined;
  }

  async #ring(name: string, at: number): Promise<void> {
    const turn = this.#newTurn();
    turn.setAlarm(name, undefined);
    await this.#watch('onAlarm', () => this.#entry.hooks.onAlarm?.(name, turn));
    this.#signal.throwIfAborted();
    await this.#needs.store.write(async (tx) => {
      // An earlier activation may have been committing this same alarm as it ended.
      if ((await tx.getState(alarmOwner(this.#entry), name)) === at) await turn.write(tx);
      else this.#isStale = true;
    });
    this.#takeAlarms(turn);
    if (this.#isStale) void this.review();
  }

  async #handle(
    events: readonly StoredEvent<Followed>[],
    stopAfter: (event: StoredEvent<Followed>) => void,
  ): Promise<((tx: Transaction) => Promise<unknown>) | undefined> {
    // If one is left, its commit failed, and these are its events again.
    this.#uncommitted?.release();
    this.#uncommitted = undefined;
    const release = await this.#lock.acquire();
    try {
      if (!(await this.#beginPeriod())) return undefined;
      const turn = this.#newTurn();
      for (let start = 0; start < events.length; start += PORTION) {
        await this.#deliver(events.slice(start, start + PORTION), turn);
        const last = events[start + PORTION - 1];
        if (last === undefined || turn.buildsetCount < PORTION) continue;
        stopAfter(last);
        break;
      }
      if (this.#hasFailedOnEvents) this.#entry.self.setProblem();
      this.#hasFailedOnEvents = false;
      if (!turn.hasWrites) return undefined;
      this.#uncommitted = { turn, release };
      return (tx) => turn.write(tx);
    } catch (error) {
      this.#hasFailedOnEvents = true;
      if (!this.#signal.aborted) this.#entry.self.setProblem(detailsOf(error));
      throw error;
    } finally {
      if (this.#uncommitted === undefined) release();
    }
  }

  async #deliver(events: readonly StoredEvent<Followed>[], turn: DraftTurn): Promise<void> {
    const { hooks } = this.#entry;
    const { store } = this.#needs;
    const changeIds = events.flatMap((it) => (it.type === 'change.new' ? it.changeId : []));
    const buildsetIds = events.flatMap((it) => (it.type === 'change.new' ? [] : it.buildsetId));
    if (changeIds.length > 0) {
      const changes = await store.find('changes', { where: { id: { in: changeIds } } });
      const selected = await selectChanges(changes, this.#entry, this.#needs);
      if (selected.length > 0)
        await this.#watch('onChanges', () => hooks.onChanges?.(selected, turn));
    }
    if (buildsetIds.length > 0) {
      const where = { id: { in: buildsetIds } };
      const buildsets = await store.find('buildsets', { where, order: ['completeAt', 'id'] });
      await this.#watch('onBuildsets', () => hooks.onBuildsets?.(buildsets, turn));
    }
  }

  #watch(name: string, call: () => void | Promise<void>): Promise<void> {
    return watchHook(name, call, this.#entry, this.#needs);
  }

  #newTurn(): DraftTurn {
    const { log } = this.#entry.self;
    return new DraftTurn(this.#entry, this.#needs, (error) => log.error('made no build', error));
  }

  #takeAlarms(turn: DraftTurn): void {
    for (const [name, at] of turn.alarms) {
      if (at === undefined) this.#alarms.delete(name);
      else this.#alarms.set(name, at);
    }
  }

  #setTimer(): void {
    this.#cancelTimer();
    if (this.#alarms.size === 0) return;
    const next = [...this.#alarms.values()].reduce((a, b) => Math.min(a, b));
    this.#reviewIn(Math.min(LONGEST_WAIT, next - this.#needs.clock.now()));
  }

  #reviewIn(seconds: number): void {
    this.#cancelTimer();
    if (this.#signal.aborted) return;
    if (seconds <= 0) void this.review();
    else this.#cancelTimer = this.#needs.clock.after(seconds, () => this.review());
  }
}
