import {
  type BuildRequest,
  backOff,
  type Job,
  type LiveBuilder,
  type LiveWorker,
  Unrendered,
  type WaitReason,
} from 'millwright/sdk';
import { Backlog } from './backlog.ts';
import { LockPlaces } from './lock_places.ts';
import type { Surroundings } from './surroundings.ts';

const WINDOW = 50;
/** How many requests `nextBuild` chooses among. */
const WINDOW_FOR_NEXT_BUILD = 1000;
/** How many of a builder's requests may be waiting for slow callbacks at once. */
const MOST_UNDECIDED = 32;
/** A callback may decline for reasons that no event tells of, so it is asked again after a while. */
const ASK_AGAIN = { first: 1, longest: 30 };

/** Worked out when somebody asks, so that it is true then. */
export type Reason = () => WaitReason | undefined;

/** One builder's part of the queue. */
export class Line {
  builder: LiveBuilder;
  readonly backlog: Backlog;
  readonly places: LockPlaces;
  /** Why each request that was looked at did not start. */
  readonly reasons = new Map<number, readonly Reason[]>();
  /** Requests whose callbacks are running, or whose builds are being stored. */
  readonly undecided = new Set<number>();
  /** Seconds for which the queue waits for a request's callbacks, where that is not the usual. */
  readonly patience = new Map<number, number>();
  /** What keeps back the requests that were not looked at one by one. */
  commonReasons: readonly Reason[] = [];
  /** How many things keep the queue from looking at it: a callback that it waits for, or `nextBuild`. */
  holds = 0;
  /** Counts the events after which a skipped request deserves another look. */
  changes = 0;
  readonly #around: Surroundings;
  readonly #wake: () => void;
  readonly #isDraining: () => boolean;
  /** Includes every worker that is free. One that turns out not to be is dropped until it changes. */
  readonly #maybeFree = new Set<LiveWorker>();
  readonly #jobs = new WeakMap<BuildRequest, Promise<Job>>();
  #hasSkipped = false;
  #askings = 0;
  #cancelAsking: (() => void) | undefined;

  constructor(
    builder: LiveBuilder,
    around: Surroundings,
    hooks: { wake(line: Line): void; isDraining(): boolean },
  ) {
    this.builder = builder;
    this.#around = around;
    this.#wake = () => hooks.wake(this);
    this.#isDraining = hooks.isDraining;
    this.backlog = new Backlog(around.store, builder.id);
    this.places = new LockPlaces(around.locks, () => this.rewind());
    this.reconfigure(builder);
  }

  /** Whether deciding on a request runs any of the user's code, which may be slow. */
  get hasCallbacks(): boolean {
    const { nextBuild, nextWorker, canStartBuild, locks } = this.builder;
    return Boolean(nextBuild ?? nextWorker ?? canStartBuild) || locks instanceof Unrendered;
  }

  get isHeld(): boolean {
    return this.holds > 0 || (this.hasCallbacks && this.undecided.size >= MOST_UNDECIDED);
  }

  get next(): BuildRequest | undefined {
    return this.backlog.window.find(({ id }) => !this.undecided.has(id));
  }

  get mustRead(): boolean {
    return this.backlog.isShort(this.#wanted);
  }

  get #wanted(): number {
    const inTheWay = this.backlog.window.filter(({ id }) => this.undecided.has(id)).length;
    return this.builder.nextBuild ? WINDOW_FOR_NEXT_BUILD : 1 + inTheWay;
  }

  async read(): Promise<void> {
    const most = this.builder.nextBuild ? WINDOW_FOR_NEXT_BUILD : WINDOW + this.undecided.size;
    await this.backlog.fill(this.#wanted, most);
  }

  jobOf(request: BuildRequest): Promise<Job> {
    const job = this.#jobs.get(request) ?? this.#around.runner.jobOf(request);
    this.#jobs.set(request, job);
    return job;
  }

  *freeWorkers(): Generator<LiveWorker> {
    for (const worker of this.#maybeFree) {
      if (worker.obstacle(this.builder.name) === undefined) yield worker;
      else this.#maybeFree.delete(worker);
    }
  }

  reconfigure(builder: LiveBuilder): void {
    this.builder = builder;
    this.#maybeFree.clear();
    for (const name of builder.workerNames) {
      const worker = this.#around.workers.get(name);
      if (worker !== undefined) this.#maybeFree.add(worker);
    }
    this.places.releaseAll();
    this.rewind();
  }

  workerChanged(worker: LiveWorker): void {
    // The worker that has rested longest comes first.
    this.#maybeFree.delete(worker);
    this.#maybeFree.add(worker);
    this.changes++;
    if (this.#hasSkipped) this.rewind();
    else this.#wake();
  }

  arrived(requestId: number): void {
    // `nextBuild` may like the newcomer, or like the others better for it.
    if (this.builder.nextBuild && this.#hasSkipped) this.rewind();
    else this.backlog.arrived(requestId);
    this.#wake();
  }

  left(requestId: number): void {
    this.backlog.left(requestId);
    this.reasons.delete(requestId);
    this.patience.delete(requestId);
    // Others may have counted on the same place.
    if (this.places.releaseFor(requestId)) this.rewind();
    else this.#wake();
  }

  /** Goes past a request until something changes. */
  skip(
    requestId: number,
    reasons: readonly Reason[],
    { askAgain }: { readonly askAgain: boolean },
  ): void {
    this.backlog.pass(requestId);
    this.reasons.set(requestId, reasons);
    this.#hasSkipped = true;
    if (!askAgain) return;
    this.#cancelAsking ??= this.#around.clock.after(backOff(++this.#askings, ASK_AGAIN), () => {
      const askings = this.#askings;
      this.rewind();
      this.#askings = askings;
    });
  }

  /**
   * The locks keep all of its requests back alike, so the rest need no look. Only those that a build
   * waits for may get a lock out of turn.
   */
  skipAllButAwaited(reasons: readonly Reason[]): void {
    this.commonReasons = reasons;
    this.#hasSkipped = true;
    this.backlog.rewind({ onlyAwaited: true });
  }

  /** Looks at every request anew. */
  rewind(): void {
    this.dispose();
    this.changes++;
    this.#askings = 0;
    this.#hasSkipped = false;
    this.backlog.rewind({ onlyAwaited: this.#isDraining() });
    this.#wake();
  }

  /** Nothing more can start for now. */
  rest(): void {
    // Those that counted on such a place must be looked at again, to get another.
    if (this.places.releaseUnused()) this.#hasSkipped = true;
  }

  dispose(): void {
    this.#cancelAsking?.();
    this.#cancelAsking = undefined;
  }
}
