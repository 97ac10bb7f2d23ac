import type { Services } from '../needs.ts';
import type { Mark } from '../wire/rows.ts';
import { markOf, wordOf } from './plain_rows.ts';

export interface RecentBuild {
  readonly id: number;
  readonly branch: string | null;
  readonly mark: Mark;
}

const RECENT_COUNT = 20;

/** Old builds are removed with no event, so nothing is believed for longer than this. */
const LIFETIME = 600;

/** The last builds of each builder. Without this, each look at the home page would cost a query a builder. */
export class RecentBuilds {
  readonly #services: Pick<Services, 'store' | 'clock'>;
  readonly #known = new Map<number, { until: number; builds: Promise<RecentBuild[]> }>();

  constructor(services: Pick<Services, 'store' | 'clock' | 'events'>, signal: AbortSignal) {
    this.#services = services;
    services.events.subscribe((event) => {
      if (event.type === 'build.new' || event.type === 'build.finished') {
        this.#known.delete(event.builderId);
      }
    }, signal);
  }

  /** Newest first. */
  of(builderId: number): Promise<RecentBuild[]> {
    const now = this.#services.clock.now();
    const known = this.#known.get(builderId);
    if (known !== undefined && now < known.until) return known.builds;
    const builds = this.#read(builderId);
    this.#known.set(builderId, { until: now + LIFETIME, builds });
    builds.catch(() => this.#known.delete(builderId));
    return builds;
  }

  async #read(builderId: number): Promise<RecentBuild[]> {
    const query = { where: { builderId }, order: ['-number'], limit: RECENT_COUNT } as const;
    const builds = await this.#services.store.find('builds', query);
    return builds.map((it) => ({ id: it.id, branch: wordOf(it, 'branch'), mark: markOf(it) }));
  }
}
