import { deferred } from 'millwright/sdk';

/** A lock that is granted in the order of asking. */
export class OneAtATime {
  #free: Promise<void> = Promise.resolve();

  /** Resolves with the function that releases it, which may be called more than once. */
  async acquire(): Promise<() => void> {
    const before = this.#free;
    const released = deferred<void>();
    this.#free = released.promise;
    await before;
    return released.resolve;
  }

  async run(work: () => Promise<void>): Promise<void> {
    const release = await this.acquire();
    await work().finally(release);
  }
}
