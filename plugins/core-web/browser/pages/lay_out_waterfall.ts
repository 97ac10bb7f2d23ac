import type { Mark } from '../../wire/rows.ts';

export interface Block<Build> {
  readonly build: Build;
  readonly top: number;
  readonly height: number;
  /** Builds of one builder that overlap stand side by side. */
  readonly lane: number;
  /** How many lanes share the column at its height. */
  readonly lanes: number;
}

export interface Waterfall<Build> {
  readonly blocks: readonly Block<Build>[];
  readonly ticks: readonly { readonly at: number; readonly top: number }[];
  readonly height: number;
}

export const LEAST_HEIGHT = 26;
const USUAL_HEIGHT = 64;
const LONGEST_STRETCH = 120;
const IDLE_GAP = 14;
const TICK_GAP = 64;

/**
 * Places builds along one axis of time, newest at the top. What happened earlier is always lower, but
 * idle hours shrink and the shortest build stays tall enough to read.
 */
export function layOutWaterfall<Build extends Mark>(
  builds: readonly Build[],
  now: number,
): Waterfall<Build> {
  const endOf = (build: Build): number => Math.max(build.completeAt ?? now, build.startedAt);
  const lengths = builds.map((build) => endOf(build) - build.startedAt).sort((a, b) => a - b);
  const scale = USUAL_HEIGHT / Math.max(1, lengths[lengths.length >> 1] ?? 1);
  const edges = [
    ...builds.map((build) => ({ build, at: endOf(build), isTop: true })),
    ...builds.map((build) => ({ build, at: build.startedAt, isTop: false })),
  ].sort((a, b) => b.at - a.at);

  const open = new Map<Build, { top: number; lane: number; group: { lanes: number } }>();
  const closed: (Omit<Block<Build>, 'lanes'> & { group: { lanes: number } })[] = [];
  const ticks: { at: number; top: number }[] = [];
  let [y, last] = [0, edges[0]?.at ?? now];
  for (const { build, at, isTop } of edges) {
    y += Math.min((last - at) * scale, open.size > 0 ? LONGEST_STRETCH : IDLE_GAP);
    last = at;
    const begun = open.get(build);
    if (isTop) {
      const taken = [...open].filter(([other]) => other.builderId === build.builderId);
      let lane = 0;
      while (taken.some(([, other]) => other.lane === lane)) lane++;
      const group = taken[0]?.[1].group ?? { lanes: 1 };
      group.lanes = Math.max(group.lanes, lane + 1);
      open.set(build, { top: y, lane, group });
    } else if (begun !== undefined) {
      y = Math.max(y, begun.top + LEAST_HEIGHT);
      open.delete(build);
      closed.push({ build, ...begun, height: y - begun.top });
    }
    if (y - (ticks.at(-1)?.top ?? -TICK_GAP) >= TICK_GAP) ticks.push({ at, top: y });
  }
  const blocks = closed.map(({ group, ...block }) => ({ ...block, lanes: group.lanes }));
  return { blocks, ticks, height: y };
}
