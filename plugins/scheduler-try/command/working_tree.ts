/** What the user has said about the tree. */
export interface TreeWishes {
  readonly branch?: string | undefined;
  readonly baserev?: string | undefined;
  readonly trackedOnly: boolean;
}

/** How a working tree differs from a revision that workers can fetch. */
export interface TreeChanges {
  readonly branch: string | undefined;
  readonly revision: string | undefined;
  readonly patch: Buffer;
  readonly level: number;
  /** Files in the patch that version control does not know yet. */
  readonly untracked?: readonly string[];
}

/** Reads the working tree whose top is `cwd`. It changes nothing there. */
export type TreeReader = (cwd: string, wishes: TreeWishes) => Promise<TreeChanges>;
