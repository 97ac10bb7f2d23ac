import { z } from 'zod';
import type { IncomingChange } from '../changes/mod.ts';
import type { HookOutcome } from './define_hook.ts';

/** The schema of a git commit's id, whole or shortened. */
export const commitId = z.string().regex(/^[0-9a-f]{7,64}$/, 'expected a commit id in hex');

/** The schema of a date in a payload. It yields seconds since 1970. */
export const payloadDate = z
  .string()
  .transform((text) => Date.parse(text) / 1000)
  .refine(Number.isFinite, 'expected a date');

/** The schema of a commit's author. It yields `Name <address>`. */
export const payloadPerson = z
  .object({ name: z.string().nullish(), email: z.string().nullish() })
  .transform(
    ({ name, email }) => [name, email && `<${email}>`].filter(Boolean).join(' ') || 'unknown',
  );

const paths = z.array(z.string()).nullish();

/** The schema of a pushed commit as GitHub, GitLab and Gitea write it. It yields a change. */
export const pushedCommit = z
  .object({
    id: commitId,
    message: z.string(),
    timestamp: payloadDate,
    url: z.string().optional(),
    author: payloadPerson,
    committer: payloadPerson.nullish(),
    added: paths,
    modified: paths,
    removed: paths,
    distinct: z.boolean().optional(),
  })
  .transform(
    (commit): IncomingChange => ({
      revision: commit.id,
      author: commit.author,
      committer: commit.committer,
      comments: commit.message,
      when: commit.timestamp,
      revlink: commit.url,
      files: [commit.added, commit.modified, commit.removed].flatMap((list) => list ?? []),
      ...(commit.distinct !== undefined && { properties: { github_distinct: commit.distinct } }),
    }),
  );

/**
 * Takes a branch's or tag's full name apart. Other refs, such as notes, give nothing.
 *
 * @example
 * splitRef('refs/tags/v1'); // { name: 'v1', isTag: true }
 */
export function splitRef(ref: string): { name: string; isTag: boolean } | undefined {
  const [, folder, name] = /^refs\/(heads|tags)\/(.+)$/.exec(ref) ?? [];
  return name === undefined ? undefined : { name, isTag: folder === 'tags' };
}

/** Whether an id is the one of all zeros, which git gives for a ref that does not exist. */
export function isNoCommit(id: string): boolean {
  return /^0+$/.test(id);
}

/** One ref that was pushed to a forge. */
export interface ForgePush {
  /** The full name, such as `refs/heads/main`. */
  readonly ref: string;
  /** Where it pointed before and points now: all zeros for a ref that was created or deleted. */
  readonly before: string;
  readonly after: string;
  /** The new commits that the forge listed, oldest first. */
  readonly commits: readonly IncomingChange[];
  /** The newest commit, in case it is not listed. */
  readonly head: IncomingChange;
  /** What all of the changes have. `branch` is by default the ref's short name. */
  readonly shared: Partial<IncomingChange>;
}

/**
 * The changes that a push stands for. The newest commit is always the last of them. A new ref, or
 * one that moved without new commits, gives that commit alone; a deletion gives none.
 */
export function changesOfPush(push: ForgePush, skips: readonly RegExp[]): HookOutcome {
  const ref = splitRef(push.ref);
  if (ref === undefined) return `${push.ref} is neither a branch nor a tag`;
  if (isNoCommit(push.after)) return `${push.ref} was deleted`;
  const isHead = ({ revision }: IncomingChange): boolean => revision === push.head.revision;
  const head = push.commits.find(isHead) ?? push.head;
  if (skips.some((skip) => skip.test(head.comments ?? ''))) {
    return `the newest commit of ${push.ref} asks not to be built`;
  }
  const isAlone = ref.isTag || isNoCommit(push.before);
  const earlier = isAlone ? [] : push.commits.filter((commit) => !isHead(commit));
  return [...earlier, head].map((commit) => ({
    branch: ref.name,
    ...commit,
    ...push.shared,
    properties: { ...commit.properties, ...push.shared.properties },
  }));
}

/** Joins the outcomes of the refs of one push: all of their changes, or else all of their reasons. */
export function joinOutcomes(outcomes: readonly HookOutcome[]): HookOutcome {
  const changes = outcomes.flatMap((outcome) => (typeof outcome === 'string' ? [] : outcome));
  return changes.length > 0 ? changes : outcomes.join('; ');
}
