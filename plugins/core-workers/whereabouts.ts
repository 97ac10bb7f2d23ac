import {
  type Arrival,
  type Cluster,
  type Connection,
  type Event,
  StoreUnavailable,
  systemClock,
  type Transaction,
  UserError,
  whenAvailable,
  z,
} from 'millwright/sdk';
import type { Surroundings, Worker } from './worker.ts';

const TOPIC = 'worker';
/** A silent connection is given a few seconds, and then the answer has to travel. */
const LONGEST_ANSWER = 10;

const errand = z.object({ id: z.int(), act: z.enum(['probe', 'unpause', 'kill']) });

const ownerFor = ({ name }: Worker): string => `worker:${name}`;

/** Keeps each worker on at most one of the masters that share a database. */
export class Whereabouts {
  readonly arrivals = new Map<object, Arrival>();
  readonly byId = new Map<number, Worker>();
  readonly #around: Omit<Surroundings, 'whereabouts'>;
  readonly #cluster: Cluster;
  readonly #claims = new Set<{ readonly worker: Worker }>();

  constructor(around: Omit<Surroundings, 'whereabouts'>, cluster: Cluster, signal: AbortSignal) {
    this.#around = around;
    this.#cluster = cluster;
    around.events.subscribe((event, from) => this.#take(event, from), signal);
    cluster.answer(TOPIC, (question) => this.#run(errand.parse(question)), signal);
  }

  nameOf(masterId: number): string {
    return this.#cluster.others.get(masterId) ?? String(masterId);
  }

  /** Has the master that the worker is connected to, if that is another, do something to it. */
  async send({ id, otherMasterId }: Worker, act: z.output<typeof errand>['act']): Promise<boolean> {
    if (otherMasterId === undefined) return false;
    return (await this.#cluster.ask(otherMasterId, TOPIC, { id, act }, LONGEST_ANSWER)) === true;
  }

  /** Takes a worker from whichever master had it, unless another agent has its name there. */
  async claim(worker: Worker, connection: Connection): Promise<void> {
    const { store, host } = this.#around;
    const agent = connection.instance ?? null;
    const isKnownAgent = agent !== null && (await store.get('workers', worker.id))?.agent === agent;
    if (!isKnownAgent && (await this.send(worker, 'probe')))
      throw new UserError(
        `a worker named "${worker.name}" is connected already, to another master`,
      );
    const claim = { worker };
    this.#claims.add(claim);
    try {
      const sequels = await store.write(async (tx) => {
        connection.closed.throwIfAborted();
        // Whether its builds can go on depends on the whole configuration.
        const theirs = { workerId: worker.id, complete: false, masterId: { ne: store.masterId } };
        if (!host.isSettled() && (await tx.count('builds', theirs)) > 0) return undefined;
        await tx.saveWorker(worker.name, { masterId: store.masterId, agent });
        await tx.deleteState(ownerFor(worker), 'missing');
        tx.emit({ type: 'worker.connected', workerId: worker.id });
        const all: (() => void)[] = [];
        for (const arrive of this.arrivals.values()) all.push(await arrive(tx, worker));
        return all;
      });
      if (sequels === undefined) throw new StoreUnavailable('the master is not ready');
      worker.otherMasterId = undefined;
      for (const sequel of sequels) sequel();
    } finally {
      this.#claims.delete(claim);
      // If the connection is put to use, this finds nothing to do.
      this.release(worker);
    }
  }

  /** Says soon that the worker is not connected here, unless it is by then. */
  release(worker: Worker): void {
    const { store, host, log } = this.#around;
    const write = async (tx: Transaction): Promise<void> => {
      if (worker.connection || [...this.#claims].some((it) => it.worker === worker)) return;
      if ((await tx.get('workers', worker.id))?.masterId !== store.masterId) return;
      await tx.saveWorker(worker.name, { masterId: null });
      tx.emit({ type: 'worker.disconnected', workerId: worker.id });
    };
    whenAvailable(systemClock, host.stopping, () => store.write(write)).catch((error: unknown) => {
      if (!host.stopping.aborted) log.error(`could not store ${worker.name}`, error);
    });
  }

  /** Every master misses a worker, and only the first is to say so. */
  async isFirstToMiss(tx: Transaction, worker: Worker): Promise<boolean> {
    if (worker.otherMasterId !== undefined || (await tx.getState(ownerFor(worker), 'missing')))
      return false;
    await tx.setState(ownerFor(worker), 'missing', true);
    return true;
  }

  async #run({ id, act }: z.output<typeof errand>): Promise<boolean> {
    const worker = this.byId.get(id);
    if (worker?.connection === undefined) return false;
    if (act === 'probe') return worker.connection.isAlive();
    await (act === 'kill' ? worker.shutDown('now') : worker.unpause());
    return true;
  }

  #take(event: Event, from: number | undefined): void {
    if (event.type === 'master.stopped') {
      for (const worker of this.byId.values())
        if (worker.otherMasterId === event.masterId) worker.movedTo(undefined);
    } else if (event.type === 'master.cutOff' && this.#cluster.others.size > 0) {
      for (const { connection } of this.byId.values())
        connection?.close('the master cannot reach its database');
    }
    const worker = from !== undefined && 'workerId' in event && this.byId.get(event.workerId);
    if (!worker) return;
    if (event.type === 'worker.connected') worker.movedTo(from);
    if (event.type === 'worker.disconnected') worker.movedTo(undefined);
    if (event.type === 'worker.updated') worker.reload();
  }
}
