import {
  abortable,
  type Connection,
  deferred,
  type LiveWorker,
  messageOf,
  RetryBuild,
  type WorkerInfo,
} from 'millwright/sdk';
import type { Engine } from '../engine.ts';

/** A build's hold on its worker, across cut connections. */
export class WorkerLink {
  /** The worker's memory of this build's commands. Undefined until a command may have run. */
  spoolId: string | null | undefined;
  readonly #worker: LiveWorker;
  readonly #engine: Engine;
  readonly #broken = new AbortController();
  readonly #unreleased = new Set<string>();
  #current: Connection | undefined;
  #last: Connection | undefined;
  #changed = deferred<void>();
  #cancelGrace: (() => void) | undefined;
  #isWatching = false;

  constructor(worker: LiveWorker, spoolId: string | null | undefined, engine: Engine) {
    this.#worker = worker;
    this.spoolId = spoolId;
    this.#engine = engine;
  }

  /** Aborts when the build can no longer count on the worker. */
  get broken(): AbortSignal {
    return this.#broken.signal;
  }

  /** The connection, unless the worker is away. */
  get current(): Connection | undefined {
    return this.#current?.closed.aborted ? undefined : this.#current;
  }

  /** What the worker has said of itself. It stays known while the worker is away. */
  get info(): WorkerInfo | undefined {
    return (this.#last ?? this.#worker.connection)?.info;
  }

  get isWatching(): boolean {
    return this.#isWatching;
  }

  /** From now on the worker must be there, or be back in time. */
  watch(): void {
    this.#isWatching = true;
    this.workerChanged();
  }

  workerChanged(): void {
    const { connection, name, options } = this.#worker;
    if (!this.#isWatching || this.broken.aborted) return;
    if (connection !== undefined && connection === this.#current) return;
    this.#current = undefined;
    const whyGone = connection === undefined ? this.#worker.onDemand?.whyGone() : undefined;
    if (whyGone !== undefined) {
      this.break(new RetryBuild(`worker ${name} is gone: ${whyGone}`));
    } else if (this.spoolId === null) {
      const why =
        this.#last === undefined ? 'the master restarted' : messageOf(this.#last.closed.reason);
      this.break(new RetryBuild(`worker ${name} cannot take a build up again (${why})`));
    } else if (connection === undefined) {
      this.#cancelGrace ??= this.#engine.clock.after(options.reconnectTimeout, () => {
        this.break(
          new RetryBuild(`worker ${name} did not come back within ${options.reconnectTimeout} s`),
        );
      });
    } else if (this.spoolId !== undefined && this.spoolId !== connection.spoolId) {
      this.break(new RetryBuild(`worker ${name} came back with no memory of this build`));
    } else {
      this.#use(connection);
    }
  }

  /** Waits while the worker is away, unless the signal aborts. */
  async connection(signal: AbortSignal): Promise<Connection> {
    for (;;) {
      this.broken.throwIfAborted();
      if (this.current !== undefined) return this.current;
      await abortable(this.#changed.promise, signal);
    }
  }

  /** Has the worker kill and forget the commands under an id, now or when it is back. */
  release(id: string): void {
    if (this.current === undefined) this.#unreleased.add(id);
    else this.current.release(id);
  }

  break(reason: Error): void {
    this.#cancelGrace?.();
    this.#broken.abort(reason);
    this.#changed.resolve();
  }

  /** Stops watching. Whoever waits for the worker goes on waiting. */
  dispose(): void {
    this.#isWatching = false;
    this.#cancelGrace?.();
  }

  #use(connection: Connection): void {
    this.#cancelGrace?.();
    this.#cancelGrace = undefined;
    this.#current = connection;
    this.#last = connection;
    this.spoolId = connection.spoolId;
    for (const id of this.#unreleased) connection.release(id);
    this.#unreleased.clear();
    this.#changed.resolve();
    this.#changed = deferred();
  }
}
