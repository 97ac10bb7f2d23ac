import type { Changes } from './supervisor.ts';

/**
 * Runs one reload at a time. All who ask while one is running share the next, which reads the files
 * as they are by then.
 */
export function coalesce(reload: () => Promise<Changes>): () => Promise<Changes> {
  let last: Promise<unknown> = Promise.resolve();
  let next: Promise<Changes> | undefined;
  return () => {
    next ??= last.then(() => {
      next = undefined;
      return reload();
    });
    last = next.catch(() => {});
    return next;
  };
}

/** A line for each thing that a reload added, changed or removed. */
export function describeChanges(changes: Changes): string[] {
  const lines = (['added', 'changed', 'removed'] as const).flatMap((verb) =>
    changes[verb].map((name) => `${verb} ${name}`),
  );
  if (lines.length === 0) lines.push('nothing changed');
  const { refreshed } = changes;
  const shown =
    refreshed.length > 3
      ? `${refreshed[0]} and ${refreshed.length - 1} more`
      : refreshed.join(', ');
  return refreshed.length === 0 ? lines : [...lines, `took the new functions of ${shown}`];
}
