import { setMaxListeners } from 'node:events';
import {
  abortable,
  BuildSuspended,
  type CommonStepOptions,
  type Configured,
  type Connection,
  collectProblems,
  EXCEPTION,
  fingerprint,
  foldResult,
  formatProblem,
  type JsonObject,
  type LockTicket,
  onAbort,
  RESULT_NAMES,
  type Result,
  SKIPPED,
  type StepBehaviour,
  type StepOutcome,
  type StepRecord,
  type StepView,
  SUCCESS,
  Unrendered,
  UserError,
  withDeadline,
} from 'millwright/sdk';
import type { StepCheckpoint, StepEffect } from '../build/checkpoints.ts';
import { forever, writePatiently } from '../build/recorder.ts';
import { asSummary, reachesBuildSummary, stepSummary } from '../build/summaries.ts';
import { acquireLocks } from './acquire_locks.ts';
import { type AddedStep, createStep, type StepProducts } from './create_step.ts';
import { outcomeOfError } from './outcome_of_error.ts';
import { StepLedger } from './step_ledger.ts';
import type { StepHost, StepScope } from './step_scope.ts';
import { Watchdog } from './watchdog.ts';

/** A step's place in its build. */
export interface StepTurn {
  readonly step: Configured<StepBehaviour>;
  readonly index: number;
  readonly number: number;
  readonly needsWorker: boolean;
  /** Its row, if it began before the master restarted. */
  readonly record: StepRecord | undefined;
}

export interface EndedStep {
  /** Known to the writes that follow. */
  id(): number;
  readonly name: string;
  readonly result: Result;
  readonly statistics: JsonObject;
  readonly effect: StepEffect;
  readonly added: readonly AddedStep[];
}

type Ending = StepOutcome & { readonly details?: string };

/** Takes one step from its options to its stored result. */
export class StepRun {
  name: string;
  /** When it got its locks. */
  workingSince: number | undefined;
  readonly #host: StepHost;
  readonly #turn: StepTurn;
  readonly #aborter = new AbortController();
  readonly #scope: StepScope;
  readonly #products: StepProducts = { urls: [], statistics: {}, timedOut: false, added: [] };
  /** The options that need no rendering, and those that have had it. */
  readonly #options: Partial<CommonStepOptions> & Record<string, unknown> = {};
  #described: string | undefined;
  #ticket: LockTicket | undefined;

  constructor(host: StepHost, turn: StepTurn) {
    const { engine, facts, recorder, view } = host;
    const { step, record, number } = turn;
    this.#host = host;
    this.#turn = turn;
    this.name = record?.name ?? step.definition.type;
    this.workingSince = record?.locksAcquiredAt ?? undefined;
    for (const [key, value] of this.#written())
      if (!(value instanceof Unrendered)) this.#options[key] = value;
    const { signal } = this.#aborter;
    setMaxListeners(0, signal);
    const watchdog = new Watchdog(engine.clock, engine.settings.stepIdleTimeout);
    const abort = (reason: unknown): unknown => {
      if (!signal.aborted) watchdog.windUp();
      this.#aborter.abort(reason);
      return signal.reason;
    };
    const ledger = new StepLedger(
      engine,
      record?.complete ? null : recorder,
      { buildId: view.id, id: record?.id },
      {
        mask: facts.mask,
        onObserverError: abort,
        onActivity: () => watchdog.noteActivity(),
      },
    );
    const commandPrefix = `${host.commandPrefix}.${number}`;
    this.#scope = {
      host,
      ledger,
      watchdog,
      signal,
      commandPrefix,
      abort,
      connection: () => this.#connection(),
    };
  }

  get number(): number {
    return this.#turn.number;
  }

  async alwaysRuns(): Promise<boolean> {
    await this.#render(['alwaysRun']);
    return this.#options.alwaysRun === true;
  }

  /** `ticket` holds the locks that it had before the restart. */
  async run(ticket: LockTicket | undefined): Promise<EndedStep> {
    const { facts, saveState } = this.#host;
    const { ledger, signal } = this.#scope;
    this.#ticket = ticket;
    saveState();
    const propertiesBefore = facts.properties;
    if (this.#turn.record !== undefined) await ledger.restore();
    let ending: Ending = await this.#perform().catch(outcomeOfError);
    for (const log of ledger.logs.all) log.endLines();
    if (signal.aborted) ending = outcomeOfError(signal.reason);
    const hidden = await this.#isHidden(ending.result).catch((error: unknown) => {
      ending = outcomeOfError(error);
      return false;
    });
    if (ledger.isClosed) return forever();
    const ended = this.#finish(ending, hidden, propertiesBefore);
    // The next step may want the same locks, and they are given up only with the commit.
    if (this.#ticket !== undefined) await ledger.flush();
    return ended;
  }

  /** Runs a finished step again from its journal, with no effects, to learn which steps it added. */
  async replay(): Promise<readonly AddedStep[]> {
    await this.#scope.ledger.restore();
    // It may well have ended with an error the first time too.
    await this.#perform().catch(() => {});
    this.#scope.signal.throwIfAborted();
    return this.#products.added;
  }

  /** A second stop does not wait for the step to wind up. */
  stop(reason: Error): void {
    if (this.#scope.signal.aborted) this.#scope.watchdog.bite();
    this.#scope.abort(reason);
  }

  suspend(): void {
    this.#scope.abort(new BuildSuspended('the master is stopping'));
    this.#scope.watchdog.stop();
  }

  releaseLocks(): void {
    this.#ticket?.release();
  }

  #written(): [string, unknown][] {
    return Object.entries(this.#turn.step.options as object);
  }

  async #render(keys?: readonly string[]): Promise<void> {
    for (const [key, value] of this.#written()) {
      if (key in this.#options || (keys && !keys.includes(key))) continue;
      this.#options[key] = await abortable(this.#host.facts.render(key, value), this.#scope.signal);
    }
  }

  #view(): StepView {
    const { view } = this.#host;
    return { name: this.name, build: view, properties: view.properties };
  }

  async #ask(option: string, callback: () => unknown): Promise<boolean> {
    const { clock, site } = this.#host.engine;
    return Boolean(await withDeadline(clock, site.callbackTimeout, option, callback));
  }

  async #isHidden(result: Result): Promise<boolean> {
    if (!this.#scope.signal.aborted) await this.#render(['hideStepIf']);
    const { hideStepIf = false } = this.#options;
    return typeof hideStepIf === 'boolean'
      ? hideStepIf
      : this.#ask('hideStepIf', () => hideStepIf(result, this.#view()));
  }

  async #connection(): Promise<Connection> {
    const { ledger, signal } = this.#scope;
    const connection = ledger.isClosed
      ? undefined
      : await this.#host.link.connection(signal).catch((error: unknown) => {
          if (!ledger.isClosed) throw error;
        });
    return connection === undefined || ledger.isClosed ? forever() : connection;
  }

  async #perform(): Promise<Ending> {
    const { link } = this.#host;
    const unsubscribe = onAbort(link.broken, () => this.#scope.abort(link.broken.reason));
    try {
      if (this.#turn.record === undefined && !(await this.#begin())) return { result: SKIPPED };
      return await this.#execute();
    } finally {
      unsubscribe();
    }
  }

  /** Names the step, and returns whether it is to run. */
  async #begin(): Promise<boolean> {
    await this.#render(['name']).finally(() => {
      const base = this.#host.facts.mask.apply(this.#options.name ?? this.name);
      const taken = new Set(this.#host.view.steps.map(({ name }) => name));
      this.name = base;
      for (let count = 1; taken.has(this.name); count++) this.name = `${base}_${count}`;
    });
    await this.#render(['doStepIf']);
    const { doStepIf } = this.#options;
    if (typeof doStepIf !== 'function') return doStepIf === true;
    return abortable(
      this.#ask('doStepIf', () => doStepIf(this.#view())),
      this.#scope.signal,
    );
  }

  async #execute(): Promise<Ending> {
    const { engine, builder, facts } = this.#host;
    const { ledger, watchdog, signal } = this.#scope;
    const { definition, spec } = this.#turn.step;
    const { behaviour } = definition;
    signal.throwIfAborted();
    await this.#render();
    const options = this.#options as CommonStepOptions;
    const problems = collectProblems((report) => behaviour.checkRendered?.(options, report));
    if (problems.length > 0) throw new UserError(problems.map(formatProblem).join('; '));
    const env = await facts.render("the builder's env", builder.env);
    const needs = await engine.components.needsOf(definition);
    this.#described = options.description ?? behaviour.describe?.(options, facts.mask);

    await this.#takeLocks(options);
    const worker = this.#turn.needsWorker ? (await this.#connection()).info : undefined;
    // No command may run before the database knows whose spool has it.
    if (!ledger.isReplayOnly) this.#host.saveState();
    await ledger.flush();
    signal.throwIfAborted();

    const step = createStep(
      this.#scope,
      { name: this.name, type: definition.type, options, spec, env, worker },
      this.#products,
    );
    watchdog.start();
    const hang = watchdog.bitten.then(() => {
      const limit = engine.settings.stepIdleTimeout;
      throw this.#scope.abort(
        new UserError(`the step has hung: it did nothing for ${limit} s (stepIdleTimeout)`),
      );
    });
    try {
      const outcome = (await Promise.race([hang, (async () => behaviour.run(step, needs))()])) ?? {
        result: SUCCESS,
      };
      if (typeof outcome.result === 'number' && outcome.result in RESULT_NAMES) return outcome;
      throw new UserError(
        `${definition.type} must return nothing, or an outcome such as success() or failure()`,
      );
    } finally {
      watchdog.stop();
    }
  }

  async #takeLocks({ locks, descriptionSuffix }: CommonStepOptions): Promise<void> {
    const { engine, lockClaim, facts } = this.#host;
    const { ledger, signal } = this.#scope;
    const summary = stepSummary(facts.mask.apply(this.#described ?? 'running'), descriptionSuffix);
    if (this.workingSince !== undefined) return;
    if (locks.length > 0) {
      this.#open(summary);
      const onWait = (): void => {
        const names = locks.map(({ name }) => JSON.stringify(name)).join(', ');
        ledger.update({ summary: asSummary(`waiting for lock ${names}`) });
        void ledger.flush();
      };
      const confirm = engine.confirmLocks && ((ticket: LockTicket) => this.#confirm(ticket, locks));
      this.#ticket = await acquireLocks(engine.locks, lockClaim(locks), signal, onWait, confirm);
    }
    this.workingSince = engine.clock.now();
    if (!ledger.isOpened) return this.#open(summary);
    const checkpoint: StepCheckpoint = { index: this.#turn.index, locks };
    ledger.update({ summary, locksAcquiredAt: this.workingSince, checkpoint });
  }

  async #confirm(ticket: LockTicket, locks: CommonStepOptions['locks']): Promise<boolean> {
    const { engine, view } = this.#host;
    const { ledger, signal } = this.#scope;
    await ledger.flush();
    return writePatiently(engine, async (tx) => {
      if (signal.aborted || !(await engine.confirmLocks?.(tx, ticket))) return false;
      const checkpoint: StepCheckpoint = { index: this.#turn.index, locks };
      const values = { locksAcquiredAt: engine.clock.now(), checkpoint };
      await tx.updateStep({ id: ledger.id, buildId: view.id }, values);
      tx.emit({ type: 'build.locked', buildId: view.id });
      return true;
    });
  }

  #open(summary: string): void {
    if (this.#scope.ledger.isOpened) return;
    const { number, index } = this.#turn;
    const times = {
      startedAt: this.workingSince ?? this.#host.engine.clock.now(),
      locksAcquiredAt: this.workingSince ?? null,
    };
    const blank = {
      complete: false,
      completeAt: null,
      result: null,
      urls: [],
      hidden: false,
      statistics: {},
    };
    this.#scope.ledger.open({
      number,
      name: this.name,
      summary,
      checkpoint: { index },
      ...times,
      ...blank,
    });
  }

  #finish(
    ending: Ending,
    hidden: boolean,
    propertiesBefore: StepHost['facts']['properties'],
  ): EndedStep {
    const { engine, facts, view, link, saveState } = this.#host;
    const { ledger, commandPrefix } = this.#scope;
    const { result, details } = ending;
    const options = this.#options;
    const { urls, statistics, timedOut, added } = this.#products;
    this.#open('');
    if (details !== undefined) {
      const stdio = result === EXCEPTION ? undefined : ledger.logs.find('stdio');
      (stdio ?? ledger.logs.openForErrors('error', 'text')).remark(details);
    }
    ledger.logs.close();

    // An error says more than the user's words for a step that ran its course.
    const own =
      details === undefined ? (options.descriptionDone ?? ending.summary) : ending.summary;
    const text = facts.mask.apply(own ?? this.#described ?? options.description ?? 'finished');
    const hidesTimeout = timedOut && result !== SUCCESS && !text.includes('timed out');
    const summary = stepSummary(
      hidesTimeout ? `${text} timed out` : text,
      options.descriptionSuffix && facts.mask.apply(options.descriptionSuffix),
      result,
    );
    const words = ending.buildSummary ?? (reachesBuildSummary(result, options) ? summary : null);
    const effect = {
      ...foldResult(view.result, result, options),
      words: words && asSummary(facts.mask.apply(words)),
    };
    const adds = added.length > 0;
    const checkpoint: StepCheckpoint = {
      index: this.#turn.index,
      effect,
      ...(adds && {
        added: { fingerprint: fingerprint(added.map(({ step }) => step.spec)), propertiesBefore },
      }),
    };
    const values = {
      complete: true,
      completeAt: engine.clock.now(),
      result,
      summary,
      hidden,
      urls,
      statistics,
      checkpoint,
    };
    ledger.close(values, { keepJournal: adds }, () => {
      link.release(commandPrefix);
      this.releaseLocks();
    });
    saveState();
    return { id: () => ledger.id, name: this.name, result, statistics, effect, added };
  }
}
