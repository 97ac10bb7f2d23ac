import type { Json, StepRecord, Transaction } from 'millwright/sdk';
import type { Recorder } from '../build/recorder.ts';
import type { Engine } from '../engine.ts';
import type { LogProgress, LogSurroundings, LogWriter } from '../logs/log_writer.ts';
import { StepLogs } from '../logs/step_logs.ts';
import { Journal, journalOwner } from './journal.ts';

type Values = Parameters<Transaction['updateStep']>[1];

/** Turns the state of a running step into writes: its row, its logs and its journal. */
export class StepLedger {
  readonly journal: Journal;
  readonly logs: StepLogs;
  readonly #engine: Engine;
  /** Null while a finished step is replayed, which must store nothing. */
  readonly #recorder: Recorder | null;
  readonly #buildId: number;
  readonly #progressStored = new Map<LogWriter, LogProgress>();
  readonly #afterCommit = new Map<string, () => void>();
  #id: number | undefined;
  #isOpened: boolean;
  #isClosed = false;
  #values: Values | undefined;

  constructor(
    engine: Engine,
    recorder: Recorder | null,
    step: { readonly buildId: number; readonly id?: number | undefined },
    around: Pick<LogSurroundings, 'mask' | 'onObserverError'> & { onActivity(): void },
  ) {
    this.#engine = engine;
    this.#recorder = recorder;
    this.#buildId = step.buildId;
    this.#id = step.id;
    this.#isOpened = step.id !== undefined;
    this.journal = new Journal(() => this.#changed(0));
    this.logs = new StepLogs({
      ...around,
      store: engine.store,
      maxSize: engine.settings.logMaxSize,
      maxTailSize: engine.settings.logMaxTailSize ?? 0,
      onGrowth: (size) => {
        around.onActivity();
        this.#changed(size);
      },
    });
  }

  /** Known from the moment that the step's row is written, so only to later writes. */
  get id(): number {
    if (this.#id === undefined) throw new Error('the step has not been stored yet');
    return this.#id;
  }

  get isOpened(): boolean {
    return this.#isOpened;
  }

  /** Whether nothing more reaches the database. */
  get isClosed(): boolean {
    return this.#isClosed || this.#recorder?.isClosed === true;
  }

  get isReplayOnly(): boolean {
    return this.#recorder === null;
  }

  /** Reads what the step had stored before the restart. */
  async restore(): Promise<void> {
    const { store } = this.#engine;
    await this.journal.load(store, this.id);
    for (const log of await store.find('logs', { where: { stepId: this.id } })) {
      this.logs.restore(log, this.journal.earlier<LogProgress>(`log ${log.slug}`));
    }
    this.#startCollecting();
  }

  open(step: Omit<StepRecord, 'id' | 'buildId'>): void {
    this.#isOpened = true;
    this.#recorder?.add(async (tx) => {
      this.#id = await tx.addStep({ ...step, buildId: this.#buildId });
    });
    this.#startCollecting();
  }

  update(values: Values): void {
    this.#values = { ...this.#values, ...values };
    this.#changed(0);
  }

  /** Does something once the present state is committed, in place of an earlier act by that name. */
  afterCommit(name: string, act: () => void): void {
    this.#afterCommit.set(name, act);
  }

  async flush(): Promise<void> {
    await this.#recorder?.flush();
  }

  /** Stores a journal entry in the caller's own transaction. */
  storeEntry(tx: Transaction, key: string, entry: Json): Promise<void> {
    this.journal.isStored = true;
    return tx.setState(journalOwner(this.id), key, entry);
  }

  /** The logs must be closed by now. The journal is dropped, unless the step may be replayed yet. */
  close(values: Values, { keepJournal }: { keepJournal: boolean }, onCommit: () => void): void {
    if (this.#recorder === null) return;
    this.#values = { ...this.#values, ...values };
    this.afterCommit('end', onCommit);
    this.#collect(keepJournal);
    if (!keepJournal && this.journal.isStored)
      this.#recorder.add((tx) => tx.deleteState(journalOwner(this.id)));
    this.#recorder.collect = undefined;
    this.#recorder.flushSoon();
    this.#isClosed = true;
  }

  #startCollecting(): void {
    if (this.#recorder !== null && !this.isClosed)
      this.#recorder.collect = () => this.#collect(true);
  }

  #changed(outputSize: number): void {
    if (!this.#isClosed) this.#recorder?.flushSoon(outputSize);
  }

  #collect(withJournal: boolean): void {
    for (const log of this.logs.all) {
      const write = log.take();
      if (write) this.#recorder?.add(write.then((append) => (tx) => append(tx, this.id)));
      const { progress } = log;
      const isNews =
        progress !== this.#progressStored.get(log) && (progress.ownLines > 0 || progress.overflow);
      if (withJournal && isNews) this.journal.set(`log ${log.identity.slug}`, progress);
      this.#progressStored.set(log, progress);
    }
    const entries = withJournal && this.journal.hasChanges ? this.journal.take() : undefined;
    const values = this.#values;
    const acts = [...this.#afterCommit.values()];
    this.#values = undefined;
    this.#afterCommit.clear();
    if (!entries && !values && acts.length === 0) return;
    this.#recorder?.add(async (tx) => {
      await entries?.(tx, this.id);
      if (values) await tx.updateStep({ id: this.id, buildId: this.#buildId }, values);
      return () => {
        for (const act of acts) act();
      };
    });
  }
}
