import {
  type Assignment,
  type Build,
  BuildStopped,
  CANCELLED,
  type Configured,
  EXCEPTION,
  fingerprint,
  type LockClaim,
  type LockTicket,
  type LockUse,
  messageOf,
  type Progress,
  type Properties,
  RETRY,
  type Result,
  RetryBuild,
  type RunningBuild,
  type StepBehaviour,
  type StepBuild,
  type StepRecord,
  SUCCESS,
  UserError,
  worst,
} from 'millwright/sdk';
import type { Engine } from '../engine.ts';
import { journalOwner } from '../step/journal.ts';
import { type EndedStep, StepRun } from '../step/step_run.ts';
import type { StepHost } from '../step/step_scope.ts';
import { BuildFacts } from './build_facts.ts';
import { type BuildCheckpoint, checkpointOfBuild, checkpointOfStep } from './checkpoints.ts';
import { type Ending, endAbruptly, endingFor } from './end_build.ts';
import { remainingSeconds, usualDurations } from './estimate.ts';
import { folderProperties, initialProperties } from './initial_properties.ts';
import { Recorder, writePatiently } from './recorder.ts';
import { WorkerLink } from './worker_link.ts';
import { workerPreparation } from './worker_preparation.ts';

const MOST_STEPS = 5000;

/** What a build had done before the master restarted. */
export interface History {
  readonly steps: readonly StepRecord[];
  /** The locks of the step that was running. */
  readonly stepTicket?: LockTicket | undefined;
}

export function lockClaimOf(
  { job, builder, worker }: Assignment,
  build: Build,
  uses: readonly LockUse[],
): LockClaim {
  const describe = (): string => `build #${build.number} of ${builder.name}`;
  return {
    requestId: build.requestId,
    awaitedBy: job.awaitedBy,
    workerName: worker.name,
    uses,
    describe,
  };
}

/** What the ids of a build's commands begin with. */
export function commandPrefixOf(engine: Engine, buildId: number): string {
  return `${engine.store.installation}.${buildId}`;
}

/** Takes one build through its steps. */
export class BuildRun implements RunningBuild {
  readonly link: WorkerLink;
  readonly #engine: Engine;
  readonly #assignment: Assignment;
  readonly #build: Build;
  readonly #facts: BuildFacts;
  readonly #recorder: Recorder;
  readonly #host: StepHost;
  readonly #plan: Configured<StepBehaviour>[];
  readonly #ended: EndedStep[] = [];
  readonly #onEnd: (ending: Ending) => void;
  #checkpoint: BuildCheckpoint;
  #storedProperties: Properties;
  #index = 0;
  #current: StepRun | undefined;
  #isEnding = false;
  #usual: ReturnType<typeof usualDurations> | undefined;

  constructor(
    engine: Engine,
    assignment: Assignment,
    build: Build,
    onEnd: (ending: Ending) => void,
  ) {
    const { job, builder, worker } = assignment;
    this.#engine = engine;
    this.#assignment = assignment;
    this.#build = build;
    this.#onEnd = onEnd;
    this.#checkpoint = checkpointOfBuild(build);
    this.#storedProperties = build.properties;
    const identity = {
      id: build.id,
      number: build.number,
      builderName: builder.name,
      workerName: worker.name,
      workerInfo: () => this.link.info,
    };
    this.#facts = new BuildFacts(identity, job, build.properties, engine);
    this.#recorder = new Recorder(engine, (error) => this.#breakOff(error));
    this.link = new WorkerLink(worker, this.#checkpoint.spoolId, engine);
    const { onDemand } = worker;
    const first = onDemand && this.#checkpoint.preparesWorker ? [workerPreparation(onDemand)] : [];
    this.#plan = [...first, ...builder.steps];

    const known = Object.defineProperties(
      {},
      Object.getOwnPropertyDescriptors(this.#facts.context),
    );
    const view = Object.defineProperties(
      Object.assign(known, { builderId: build.builderId, buildsetId: build.buildsetId }),
      {
        result: { get: () => this.#result(), enumerable: true },
        steps: {
          get: () =>
            this.#ended.map(({ name, result, statistics }) => ({ name, result, statistics })),
          enumerable: true,
        },
      },
    ) as StepBuild;
    this.#host = {
      engine,
      builder,
      view,
      facts: this.#facts,
      recorder: this.#recorder,
      link: this.link,
      commandPrefix: commandPrefixOf(engine, build.id),
      lockClaim: (uses) => lockClaimOf(assignment, build, uses),
      saveState: () => this.#saveState(),
    };
  }

  get id(): number {
    return this.#build.id;
  }

  get number(): number {
    return this.#build.number;
  }

  get requestId(): number {
    return this.#build.requestId;
  }

  get builderName(): string {
    return this.#assignment.builder.name;
  }

  get workerName(): string {
    return this.#assignment.worker.name;
  }

  start(history: History): void {
    this.#run(history).catch((error: unknown) => this.#breakOff(error));
  }

  async stop(reason: string): Promise<boolean> {
    if (this.#isEnding) return false;
    const stopped = new BuildStopped(`stopped: ${reason}`);
    this.#checkpoint = {
      ...this.#checkpoint,
      stop: { reason, step: this.#current?.number ?? this.#ended.length },
    };
    const checkpoint = this.#checkpoint;
    this.#recorder.add((tx) => tx.updateBuild(this.id, { checkpoint }));
    this.#current?.stop(stopped);
    if (this.link.isWatching && this.link.current === undefined) this.link.break(stopped);
    await this.#recorder.flush();
    return true;
  }

  /** Stores what has happened, and lets go with the commands still running. */
  suspend(): Promise<void> {
    const closed = this.#recorder.close();
    this.link.dispose();
    this.#current?.suspend();
    return closed;
  }

  /** Another master has taken the build over, or ended it. It is left as a crash would leave it. */
  abandon(reason: Error): void {
    this.#isBrokenOff = true;
    this.#isEnding = true;
    void this.suspend();
    this.link.break(reason);
    this.#current?.releaseLocks();
  }

  async progress(): Promise<Progress> {
    const { store, clock } = this.#engine;
    this.#usual ??= usualDurations(store, this.#build.builderId);
    const usual = await this.#usual;
    const step = this.#current;
    const current = step && {
      name: step.name,
      elapsed: clock.now() - (step.workingSince ?? clock.now()),
    };
    const remaining =
      usual &&
      remainingSeconds(
        usual,
        this.#ended.map(({ name }) => name),
        current,
      );
    const elapsed = clock.now() - this.#build.startedAt;
    const stepCount = this.#plan.length;
    const fraction = remaining === null ? this.#index / stepCount : elapsed / (elapsed + remaining);
    return {
      stepsDone: this.#index,
      stepCount,
      currentStep: step?.name ?? null,
      remaining,
      fraction: fraction || 0,
    };
  }

  #result(): Result {
    const result = this.#ended.at(-1)?.effect.result ?? SUCCESS;
    return this.#checkpoint.stop === undefined ? result : worst(result, CANCELLED);
  }

  async #run({ steps, stepTicket }: History): Promise<void> {
    const open = steps.find(({ complete }) => !complete);
    let trouble: { result: Result; words: string } | undefined;
    try {
      if (this.#assignment.doom !== undefined) throw new UserError(this.#assignment.doom);
      await this.#catchUp(
        steps.filter(({ complete }) => complete),
        steps.length === 0,
      );
      if (open !== undefined) {
        this.#index = checkpointOfStep(open).index;
        await this.#runStep(open, stepTicket);
      }
      while (this.#index < this.#plan.length) {
        this.link.broken.throwIfAborted();
        if (await this.#isReached()) await this.#runStep();
        else this.#index++;
      }
    } catch (error) {
      if (open !== undefined && this.#ended.length <= open.number) throw error;
      const result =
        error instanceof RetryBuild ? RETRY : error instanceof BuildStopped ? CANCELLED : EXCEPTION;
      trouble = { result, words: this.#facts.mask.apply(messageOf(error)) };
    }

    this.#isEnding = true;
    const { stop } = this.#checkpoint;
    const words = this.#ended.flatMap(({ effect }) => effect.words ?? []);
    for (const more of [trouble?.words, stop && `stopped: ${stop.reason}`]) {
      if (more && !words.some((it) => it.includes(more))) words.push(more);
    }
    const result = worst(this.#result(), trouble?.result ?? SUCCESS);
    const ending = this.#endingFor(result, words);
    this.#saveState();
    for (const { id, added } of this.#ended) {
      if (added.length > 0) this.#recorder.add((tx) => tx.deleteState(journalOwner(id())));
    }
    this.#recorder.add(async (tx) => {
      await tx.finishBuild(this.#build, ending.result, ending.summary);
      return () => this.#end(ending);
    });
    await this.#recorder.flush();
  }

  /** Gets to where the stored steps left the build. */
  async #catchUp(done: readonly StepRecord[], isNew: boolean): Promise<void> {
    if (!this.#checkpoint.preparesWorker || done[0]?.result === SUCCESS) this.link.watch();
    if (isNew) {
      await this.#facts.renderProperties(
        initialProperties(this.#assignment, this.#engine.settings).unrendered,
      );
    }
    for (const name of this.#checkpoint.secrets) await this.#facts.context.secret(name);
    for (const record of done) {
      const { index, effect, added } = checkpointOfStep(record);
      if (effect === undefined || record.result === null)
        throw new RetryBuild('a step was not stored whole');
      this.#index = index;
      const { name, result, statistics } = record;
      const again = added && (await this.#replayAdding(record, added.propertiesBefore));
      if (added && fingerprint(again?.map(({ step }) => step.spec)) !== added.fingerprint) {
        throw new RetryBuild(`after the restart, the step ${name} adds other steps than before`);
      }
      this.#advance({ id: () => record.id, name, result, statistics, effect, added: again ?? [] });
    }
  }

  async #replayAdding(
    record: StepRecord,
    propertiesBefore: Properties,
  ): Promise<EndedStep['added']> {
    const { properties } = this.#facts;
    this.#facts.properties = propertiesBefore;
    this.#current = this.#stepRun(record);
    try {
      return await this.#current.replay();
    } finally {
      this.#current = undefined;
      this.#facts.properties = properties;
    }
  }

  async #isReached(): Promise<boolean> {
    const isHalted =
      this.#checkpoint.stop !== undefined || this.#ended.some(({ effect }) => effect.halt);
    // With no worker to run on, even the steps that always run cannot.
    return !isHalted || (this.link.isWatching && (await this.#stepRun().alwaysRuns()));
  }

  #stepRun(record?: StepRecord): StepRun {
    const step = this.#plan[this.#index];
    if (step === undefined)
      throw new RetryBuild('the builder has fewer steps than before the restart');
    const needsWorker = this.#index > 0 || !this.#checkpoint.preparesWorker;
    return new StepRun(this.#host, {
      step,
      index: this.#index,
      number: this.#ended.length,
      needsWorker,
      record,
    });
  }

  async #runStep(record?: StepRecord, ticket?: LockTicket): Promise<void> {
    const run = this.#stepRun(record);
    const { stop } = this.#checkpoint;
    this.#current = run;
    if (record !== undefined && stop?.step === run.number)
      run.stop(new BuildStopped(`stopped: ${stop.reason}`));
    const ended = await run.run(ticket);
    this.#current = undefined;
    this.#advance(ended);
    if (!this.link.isWatching && ended.result === SUCCESS && !this.#recorder.isClosed)
      this.link.watch();
    if (this.#plan.length > MOST_STEPS)
      throw new Error(`a build can have at most ${MOST_STEPS} steps`);
  }

  #advance(ended: EndedStep): void {
    this.#ended.push(ended);
    this.#index++;
    const at = (where: string): Configured<StepBehaviour>[] =>
      ended.added.filter((it) => it.where === where).map(({ step }) => step);
    this.#plan.splice(this.#index, 0, ...at('next'));
    this.#plan.push(...at('last'));
  }

  /** Only between steps, so that a replayed step starts from the properties that it first had. */
  #saveState(): void {
    const info = this.link.current?.info;
    if (info !== undefined && this.#facts.properties.builddir === undefined) {
      this.#facts.properties = {
        ...this.#facts.properties,
        ...folderProperties(info, this.#assignment.builder),
      };
    }
    const { properties, secretNames } = this.#facts;
    const { spoolId } = this.link;
    if (
      spoolId !== this.#checkpoint.spoolId ||
      secretNames.size > this.#checkpoint.secrets.length
    ) {
      const pinned = spoolId !== undefined && { spoolId };
      const checkpoint = { ...this.#checkpoint, ...pinned, secrets: [...secretNames] };
      this.#checkpoint = checkpoint;
      this.#recorder.add((tx) => tx.updateBuild(this.id, { checkpoint }));
    }
    if (properties === this.#storedProperties) return;
    this.#storedProperties = properties;
    this.#recorder.add((tx) => tx.updateBuild(this.id, { properties }));
  }

  #endingFor(result: Result, words: readonly string[]): Ending {
    const { job, builder } = this.#assignment;
    return endingFor(result, words, job.request.retries, builder.maxRetries);
  }

  /** The way out when the build's own record-keeping cannot go on. */
  #breakOff(error: unknown): void {
    const { host, log, clock } = this.#engine;
    if (host.stopping.aborted || this.#isBrokenOff) return;
    this.#isBrokenOff = true;
    this.#isEnding = true;
    const isExpected = error instanceof RetryBuild || error instanceof BuildStopped;
    if (!isExpected) log.error(`build #${this.number} of ${this.builderName} cannot go on`, error);
    const reason = this.#facts.mask.apply(messageOf(error));
    const result = this.#checkpoint.stop
      ? CANCELLED
      : error instanceof RetryBuild
        ? RETRY
        : EXCEPTION;
    const ending = this.#endingFor(result, [reason]);
    this.suspend()
      .then(() =>
        writePatiently(this.#engine, (tx) =>
          endAbruptly(tx, this.#build, ending, reason, clock.now()),
        ),
      )
      .catch((cause: unknown) => log.error(`could not end build ${this.id}`, cause))
      .finally(() => this.#end(ending));
  }

  #isBrokenOff = false;

  #end(ending: Ending): void {
    this.link.dispose();
    this.#current?.releaseLocks();
    this.#assignment.worker.connection?.release(this.#host.commandPrefix);
    this.#onEnd(ending);
  }
}
