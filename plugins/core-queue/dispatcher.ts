import {
  type Assignment,
  type BuildRequest,
  backOff,
  deferred,
  type LiveWorker,
  messageOf,
  sleep,
} from 'millwright/sdk';
import { builderOrder } from './builder_order.ts';
import { askNextBuild, Declined, decide } from './decide.ts';
import { Line } from './line.ts';
import type { Surroundings } from './surroundings.ts';

/** Seconds for which free workers are kept for a request whose callbacks have not answered. */
const PATIENCE = 0.25;

/** Starts builds whenever an event may have made that possible. It has no tick. */
export class Dispatcher {
  isDraining = false;
  /** Why no build can start at all, as when the database cannot be written. */
  trouble: string | undefined;
  /** The requests whose builds are about to be running. */
  readonly starting = new Set<number>();
  readonly #around: Surroundings;
  readonly #onIdle: () => void;
  readonly #firstOf: ReturnType<typeof builderOrder>;
  readonly #lines = new Map<number, Line>();
  /** The lines that might be able to start a build. */
  readonly #awake = new Set<Line>();
  readonly #reserved = new Set<LiveWorker>();
  #isPassing = false;
  #failures = 0;

  /** `onIdle` is called when a build has been stored, or failed to be. */
  constructor(around: Surroundings, onIdle: () => void) {
    this.#around = around;
    this.#onIdle = onIdle;
    this.#firstOf = builderOrder(around);
  }

  lineOf(builderId: number): Line | undefined {
    return this.#lines.get(builderId);
  }

  builderChanged(builderId: number): void {
    const builder = this.#around.builders.get(builderId);
    const line = this.#lines.get(builderId);
    if (builder !== undefined && line !== undefined) line.reconfigure(builder);
    else if (builder !== undefined) {
      const hooks = { wake: (it: Line) => this.#wake(it), isDraining: () => this.isDraining };
      this.#lines.set(builderId, new Line(builder, this.#around, hooks));
    } else if (line !== undefined) {
      this.#lines.delete(builderId);
      line.holds++;
      line.places.releaseAll();
      line.dispose();
    }
  }

  workerChanged(worker: LiveWorker): void {
    for (const { id, name } of this.#around.builders.onWorker(worker.name)) {
      if (worker.obstacle(name) === undefined) this.#lines.get(id)?.workerChanged(worker);
    }
  }

  rewindAll(): void {
    for (const line of this.#lines.values()) line.rewind();
  }

  dispose(): void {
    for (const line of this.#lines.values()) line.dispose();
  }

  /** Begins a pass, unless one is under way, which will then see what has changed. */
  kick(): void {
    if (this.#isPassing) return;
    this.#isPassing = true;
    queueMicrotask(() => void this.#pass());
  }

  #wake(line: Line): void {
    this.#awake.add(line);
    this.kick();
  }

  async #pass(): Promise<void> {
    const { host, clock, self } = this.#around;
    while (this.#awake.size > 0 && host.isSettled()) {
      try {
        if (this.trouble !== undefined) {
          await sleep(clock, backOff(this.#failures, { first: 0.5, longest: 10 }), self.signal);
          this.trouble = undefined;
          this.rewindAll();
        }
        await this.#round();
      } catch (error) {
        this.#failed(error);
      }
    }
    this.#isPassing = false;
  }

  #failed(error: unknown): void {
    const { host, self } = this.#around;
    if (host.stopping.aborted) return;
    if (this.#failures++ === 0) self.log.error('cannot start builds', error);
    this.trouble = `the master cannot start builds: ${messageOf(error)}`;
  }

  #freeFor(line: Line): LiveWorker[] {
    return [...line.freeWorkers()].filter((worker) => !this.#reserved.has(worker));
  }

  /** Deals with one request. The order of builders is settled anew each time, so that none starves. */
  async #round(): Promise<void> {
    const ready: Line[] = [];
    for (const line of this.#awake) {
      const hasWork = !line.isHeld && (line.mustRead || line.next !== undefined);
      let [hasWorker, mayGetOne] = [false, false];
      for (const worker of hasWork ? line.freeWorkers() : []) {
        mayGetOne = true;
        hasWorker = !this.#reserved.has(worker);
        if (hasWorker) break;
      }
      if (hasWorker) ready.push(line);
      else this.#awake.delete(line);
      if (!line.isHeld && !mayGetOne) line.rest();
    }
    const unread = ready.filter((line) => line.mustRead);
    if (unread.length > 0) return void (await Promise.all(unread.map((line) => line.read())));
    const line = await this.#firstOf(ready);
    if (line === undefined) return;
    if (line.hasCallbacks) void this.#attemptAside(line);
    else await this.#attempt(line, this.#freeFor(line), () => {});
  }

  /** Lets other builders go on while callbacks run, and then this one's other requests too. */
  async #attemptAside(line: Line): Promise<void> {
    const { clock, builders } = this.#around;
    const workers = this.#freeFor(line);
    for (const worker of workers) this.#reserved.add(worker);
    line.holds++;
    const impatient = deferred<void>();
    let cancel = clock.after(PATIENCE, impatient.resolve);
    const attempt = this.#attempt(line, workers, ({ id }) => {
      cancel();
      cancel = clock.after(line.patience.get(id) ?? PATIENCE, () => {
        line.places.releaseFreeFor(id);
        impatient.resolve();
      });
    }).catch((error: unknown) => this.#failed(error));
    await Promise.race([attempt, impatient.promise]);
    line.holds--;
    for (const worker of workers) {
      this.#reserved.delete(worker);
      for (const { id } of builders.onWorker(worker.name)) {
        const other = this.#lines.get(id);
        if (other !== undefined) this.#wake(other);
      }
    }
    await attempt;
    cancel();
    this.#wake(line);
  }

  async #attempt(
    line: Line,
    workers: readonly LiveWorker[],
    onChosen: (request: BuildRequest) => void,
  ): Promise<void> {
    const { clock, site } = this.#around;
    const request = line.builder.nextBuild ? await this.#chosenByCallback(line) : line.next;
    if (request === undefined || workers.length === 0) return;
    const { id } = request;
    const askedAt = clock.now();
    onChosen(request);
    line.undecided.add(id);
    const changes = line.changes;
    let isStarting = false;
    try {
      const verdict = await decide(this.#around, line, await line.jobOf(request), workers);
      const took = clock.now() - askedAt;
      if ('start' in verdict) {
        isStarting = this.#start(line, verdict.start);
        // A slow callback that agrees must not lose its worker to quicker builders every time.
        if (!isStarting) line.patience.set(id, Math.max(PATIENCE, 2 * took));
      } else if (line.changes !== changes && took < PATIENCE) {
        // A worker or a lock has come free meanwhile, so the request is looked at again.
        line.reasons.set(id, verdict.wait);
      } else if (line.hasCallbacks || line.backlog.isOnlyAwaited) {
        if (took >= site.callbackTimeout) line.patience.set(id, 0);
        line.skip(id, verdict.wait, { askAgain: verdict.byCallback || line.changes !== changes });
      } else {
        line.skipAllButAwaited(verdict.wait);
      }
    } finally {
      if (!isStarting) {
        line.undecided.delete(id);
        line.places.releaseFreeFor(id);
      }
    }
  }

  async #chosenByCallback(line: Line): Promise<BuildRequest | undefined> {
    const requests = line.backlog.window.filter(({ id }) => !line.undecided.has(id));
    line.holds++;
    try {
      const request = await askNextBuild(this.#around, line, requests);
      line.commonReasons = [];
      return request;
    } catch (error) {
      if (!(error instanceof Declined)) throw error;
      line.commonReasons = [() => error.reason];
      for (const { id } of requests) line.skip(id, line.commonReasons, { askAgain: true });
      return undefined;
    } finally {
      line.holds--;
    }
  }

  /** Returns false if what was decided has gone out of date meanwhile. */
  #start(line: Line, assignment: Assignment): boolean {
    const { host, runner, builders } = this.#around;
    const { job, builder, worker, locks } = assignment;
    const { id, waitedFor } = job.request;
    const isStillRight =
      host.isSettled() &&
      builders.get(builder.id) === builder &&
      (waitedFor || !this.isDraining) &&
      worker.obstacle(builder.name) === undefined &&
      (locks === undefined || locks.ticket.tryAcquire());
    if (!isStillRight) return false;
    if (locks !== undefined) line.places.handOver(locks.ticket);
    this.starting.add(id);
    // The pass does not wait, so that builds which start together share a commit.
    runner
      .start(assignment)
      .then(
        (build) => {
          this.#failures = 0;
          if (build === 'contested') line.rewind();
          else line.left(id);
        },
        (error: unknown) => this.#failed(error),
      )
      .finally(() => {
        this.starting.delete(id);
        line.undecided.delete(id);
        this.#wake(line);
        this.#onIdle();
      });
    return true;
  }
}
