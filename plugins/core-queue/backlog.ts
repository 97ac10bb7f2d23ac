import type { BuildRequest, Store, Where } from 'millwright/sdk';
import { WAITING } from './surroundings.ts';

type Place = Pick<BuildRequest, 'priority' | 'id'>;

/** Higher priorities first, and older requests first among equals. */
export function byTurn(a: Place, b: Place): number {
  return b.priority - a.priority || a.id - b.id;
}

/**
 * A window on one builder's waiting requests, in their order. It moves forward as they are looked at,
 * so that its cost does not depend on how many there are.
 */
export class Backlog {
  /** The next requests to look at. */
  window: BuildRequest[] = [];
  readonly #store: Store;
  readonly #builderId: number;
  /** Requests that are not to be looked at again before `rewind`. */
  readonly #passed = new Set<number>();
  readonly #arrivals = new Set<number>();
  /** Every waiting request up to here is passed, in the window, or an arrival. */
  #end: Place | 'start' | 'all' = 'start';
  #onlyAwaited = false;
  #rewinds = 0;

  constructor(store: Store, builderId: number) {
    this.#store = store;
    this.#builderId = builderId;
  }

  get isOnlyAwaited(): boolean {
    return this.#onlyAwaited;
  }

  /** Whether `fill` has something to read. */
  isShort(size: number): boolean {
    return this.#arrivals.size > 0 || (this.#end !== 'all' && this.window.length < size);
  }

  /** Starts again from the first request. With `onlyAwaited`, it sees only those that builds wait for. */
  rewind({ onlyAwaited }: { readonly onlyAwaited: boolean }): void {
    this.window = [];
    this.#passed.clear();
    this.#arrivals.clear();
    this.#end = 'start';
    this.#onlyAwaited = onlyAwaited;
    this.#rewinds++;
  }

  arrived(id: number): void {
    this.#passed.delete(id);
    this.#arrivals.add(id);
    // Reading from the start is cheaper than reading many arrivals that will not fit the window.
    if (this.#arrivals.size > 1000) this.rewind({ onlyAwaited: this.#onlyAwaited });
  }

  /** Takes a request out of the window, and keeps it out. */
  pass(id: number): void {
    this.#passed.add(id);
    this.window = this.window.filter((request) => request.id !== id);
  }

  /** A request no longer waits. */
  left(id: number): void {
    this.pass(id);
    this.#passed.delete(id);
    this.#arrivals.delete(id);
  }

  /** Reads until the window has `size` requests, or all that there are. It holds at most `most`. */
  async fill(size: number, most: number): Promise<void> {
    while (this.isShort(size)) {
      const rewinds = this.#rewinds;
      const arrivals = [...this.#arrivals];
      this.#arrivals.clear();
      const isPaging = arrivals.length === 0;
      const found = await (isPaging ? this.#nextPage(most) : this.#findArrivals(arrivals));
      if (rewinds !== this.#rewinds) continue;
      if (isPaging) this.#end = (found.length === most && found.at(-1)) || 'all';
      const end = this.#end;
      const known = new Set(this.window.map(({ id }) => id));
      const isNew = (it: BuildRequest): boolean =>
        !known.has(it.id) &&
        !this.#passed.has(it.id) &&
        (end === 'all' || (end !== 'start' && byTurn(it, end) <= 0));
      this.window = [...this.window, ...found.filter(isNew)].sort(byTurn);
      if (this.window.splice(most).length > 0) this.#end = this.window.at(-1) ?? 'start';
    }
  }

  async #nextPage(limit: number): Promise<BuildRequest[]> {
    if (typeof this.#end === 'string') return this.#find({}, limit);
    const { priority, id } = this.#end;
    const equal = await this.#find({ priority, id: { gt: id } }, limit);
    if (equal.length === limit) return equal;
    return [...equal, ...(await this.#find({ priority: { lt: priority } }, limit - equal.length))];
  }

  #find(more: Where<'requests'>, limit: number): Promise<BuildRequest[]> {
    const awaited = this.#onlyAwaited && { waitedFor: true };
    const where = { ...WAITING, builderId: this.#builderId, ...awaited, ...more };
    return this.#store.find('requests', { where, order: ['-priority', 'id'], limit });
  }

  /** By id alone, since any other test tempts the database to walk the whole queue's index. */
  async #findArrivals(ids: readonly number[]): Promise<BuildRequest[]> {
    const found = await this.#store.find('requests', { where: { id: { in: ids } } });
    return found.filter(
      (it) => !it.complete && !it.claimed && (it.waitedFor || !this.#onlyAwaited),
    );
  }
}
