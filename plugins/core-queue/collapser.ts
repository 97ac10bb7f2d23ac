import {
  type BuildRequest,
  type LiveBuilder,
  type RequestView,
  withDeadline,
} from 'millwright/sdk';
import { type Surroundings, WAITING } from './surroundings.ts';
import { builderView, requestView } from './views.ts';

const PAGE = 200;

type Rule = Exclude<LiveBuilder['collapseRequests'], boolean | undefined>;

/**
 * Lets each new request take the place of older ones that it makes needless. It runs beside the
 * dispatcher: whichever of the two reaches a request first has it, and either outcome is right.
 */
export class Collapser {
  readonly #around: Surroundings;
  /** The new requests of each builder that is being worked on. */
  readonly #arrivals = new Map<number, number[]>();

  constructor(around: Surroundings) {
    this.#around = around;
  }

  arrived(builderId: number, requestId: number): void {
    const builder = this.#around.builders.get(builderId);
    const rule = builder?.collapseRequests ?? this.#around.self.options.collapseRequests;
    if (builder === undefined || rule === false || this.#arrivals.get(builderId)?.push(requestId))
      return;
    const arrivals = [requestId];
    this.#arrivals.set(builderId, arrivals);
    queueMicrotask(() => void this.#work(builder, rule, arrivals));
  }

  async #work(builder: LiveBuilder, rule: true | Rule, arrivals: number[]): Promise<void> {
    const { store, self } = this.#around;
    while (arrivals.length > 0 && !self.signal.aborted) {
      // The newest go first, and so a burst is collapsed into its last request in one sweep.
      const ids = arrivals.splice(-PAGE);
      const gone = new Set<number>();
      const requests = await store
        .find('requests', { where: { id: { in: ids } }, order: ['-id'] })
        .catch(() => []);
      for (const request of requests) {
        if (request.complete || request.claimed || request.waitedFor || gone.has(request.id))
          continue;
        await this.#collapseInto(builder, rule, request, gone).catch((error: unknown) => {
          if (!self.signal.aborted)
            self.log.error(`collapseRequests failed for request ${request.id}`, error);
        });
      }
    }
    this.#arrivals.delete(builder.id);
  }

  async #collapseInto(
    builder: LiveBuilder,
    rule: true | Rule,
    newer: BuildRequest,
    gone: Set<number>,
  ): Promise<void> {
    const { store } = this.#around;
    const { collapseKey } = newer;
    if (rule === true && collapseKey === null) return;
    const where = { ...WAITING, builderId: builder.id, ...(rule === true && { collapseKey }) };
    for (let before = newer.id; ; ) {
      const older = await store.find('requests', {
        where: { ...where, id: { lt: before } },
        order: ['-id'],
        limit: PAGE,
      });
      const ids =
        rule === true
          ? older.map(({ id }) => id)
          : await this.#chosenBy(rule, builder, newer, older);
      const collapsed =
        ids.length > 0 ? await store.write((tx) => tx.collapseRequests(ids, newer.id)) : [];
      for (const id of collapsed) gone.add(id);
      if (older.length < PAGE) return;
      before = older.at(-1)?.id ?? 0;
    }
  }

  async #chosenBy(
    rule: Rule,
    builder: LiveBuilder,
    newer: BuildRequest,
    older: readonly BuildRequest[],
  ): Promise<number[]> {
    const { runner, clock, site } = this.#around;
    const viewOf = async (request: BuildRequest): Promise<RequestView> =>
      requestView(await runner.jobOf(request), builder);
    const newerView = await viewOf(newer);
    const chosen: number[] = [];
    for (const request of older.filter(({ waitedFor }) => !waitedFor)) {
      const view = await viewOf(request);
      const ask = (): ReturnType<Rule> => rule(builderView(builder), newerView, view);
      if (await withDeadline(clock, site.callbackTimeout, 'collapseRequests', ask))
        chosen.push(request.id);
    }
    return chosen;
  }
}
