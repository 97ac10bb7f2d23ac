import { CHANGE_LIMITS, messageOf, type Poll, UserError } from 'millwright/sdk';
import type { GitPollerOptions } from './options.ts';
import type { Listing } from './remote.ts';

/** Commits by the full names of refs. It is the poller's position. */
export type Tips = {
  /** In the order in which their commits are looked at. */
  readonly watched: Readonly<Record<string, string>>;
  /** The other branches and tags. They tell a new one from one that is only newly watched. */
  readonly others: Readonly<Record<string, string>>;
};

/** The `branch` of a change on a ref. */
export function branchOf(ref: string): string {
  return ref.replace(/^refs\/heads\//, '');
}

/** Sorts a remote's refs into those that the options watch, and the rest. */
export async function sortRefs(
  listing: Listing,
  poll: Poll<GitPollerOptions, unknown>,
): Promise<Tips> {
  const wanted = await wantedRefs(listing, poll);
  const watched: Record<string, string> = {};
  for (const ref of wanted) {
    const tip = listing.tips.get(ref);
    if (tip !== undefined && branchOf(ref).length <= CHANGE_LIMITS.name) watched[ref] = tip;
  }
  const others = [...listing.tips].filter(
    ([ref]) => /^refs\/(heads|tags)\//.test(ref) && watched[ref] === undefined,
  );
  return { watched, others: Object.fromEntries(others) };
}

async function wantedRefs(
  { tips, head }: Listing,
  { options, call }: Poll<GitPollerOptions, unknown>,
): Promise<string[]> {
  const { branch, branches = branch === undefined ? undefined : [branch], onlyTags } = options;
  if (Array.isArray(branches)) {
    return branches.map((name) => (name.startsWith('refs/') ? name : `refs/heads/${name}`));
  }
  // A commit that arrives on two branches at once is a change of the first.
  const isMain = (ref: string): number => Number(/^refs\/heads\/(main|master)$/.test(ref));
  const all = [...tips.keys()].filter((ref) => ref.startsWith('refs/'));
  all.sort((a, b) => isMain(b) - isMain(a));
  if (onlyTags) return all.filter((ref) => ref.startsWith('refs/tags/'));
  if (branches === undefined) return [head ?? 'HEAD'];
  if (branches === true) return all.filter((ref) => ref.startsWith('refs/heads/'));
  const accepted: string[] = [];
  for (const ref of all) {
    try {
      if (await call('it', () => branches(ref))) accepted.push(ref);
    } catch (error) {
      throw new UserError(`the function in branches failed for ${ref}: ${messageOf(error)}`);
    }
  }
  return accepted;
}
