import { fingerprint, type Job, type Locks, type LockTicket, type LockUse } from 'millwright/sdk';

interface Place {
  readonly ticket: LockTicket;
  /** The request that it is kept for now. Any other that wants the same locks can take it over. */
  requestId: number;
  /** Whether its turn has come, and no request has tried it since. */
  isDue: boolean;
  /** Whether a request has found it free, and is about to take the locks or give the place up. */
  isInUse: boolean;
}

/** One builder's places in the lines for build locks. They hold no worker. */
export class LockPlaces {
  readonly #places = new Map<string, Place>();
  readonly #locks: Locks;
  readonly #onTurn: () => void;

  constructor(locks: Locks, onTurn: () => void) {
    this.#locks = locks;
    this.#onTurn = onTurn;
  }

  /** Keeps a place for a request, or gives it the one that is kept for the same locks. */
  take(
    job: Job,
    workerName: string,
    uses: readonly LockUse[],
    describe: (id: number) => string,
  ): LockTicket {
    const { awaitedBy, request } = job;
    const key = fingerprint([
      uses,
      awaitedBy,
      uses.some(({ type }) => type === 'WorkerLock') && workerName,
    ]);
    const claim = {
      get requestId() {
        return place.requestId;
      },
      awaitedBy,
      isQueued: true,
      workerName,
      uses,
      describe: () => describe(place.requestId),
    };
    const place: Place = this.#places.get(key) ?? {
      requestId: request.id,
      isDue: false,
      isInUse: false,
      ticket: this.#locks.enqueue(claim, () => {
        if (place.isDue || place.isInUse || this.#places.get(key) !== place) return;
        place.isDue = true;
        this.#onTurn();
      }),
    };
    this.#places.set(key, place);
    place.isDue = false;
    place.isInUse = place.ticket.obstacle() === undefined;
    if (place.isInUse) place.requestId = request.id;
    return place.ticket;
  }

  /** A ticket that holds its locks now belongs to a build. */
  handOver(ticket: LockTicket): void {
    for (const [key, place] of this.#places) if (place.ticket === ticket) this.#places.delete(key);
  }

  /** Gives up the places that are kept for a request. Returns whether there were any. */
  releaseFor(requestId: number): boolean {
    return this.#release((place) => place.requestId === requestId);
  }

  /** Gives up those of them that were free, when something else keeps the request from starting. */
  releaseFreeFor(requestId: number): void {
    this.#release((place) => place.requestId === requestId && place.isInUse);
  }

  /** Gives up the places whose turn has come with no request able to use it. */
  releaseUnused(): boolean {
    return this.#release(({ isDue }) => isDue);
  }

  releaseAll(): void {
    this.#release(() => true);
  }

  #release(isMeant: (place: Place) => boolean): boolean {
    const meant = [...this.#places].filter(([, place]) => isMeant(place));
    for (const [key, { ticket }] of meant) {
      this.#places.delete(key);
      ticket.release();
    }
    return meant.length > 0;
  }
}
