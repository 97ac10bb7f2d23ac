/** Where history of one sort ends. What is beyond either limit goes. */
export interface Horizon {
  /** A time. What had ended by then is too old. */
  readonly before?: number | undefined;
  /** How many of the newest stay: finished builds of each builder, or changes. */
  readonly keep?: number | undefined;
}

/** What to drop. A sort that is left out stays. */
export interface Horizons {
  /** Counted in builds, whose logs go together. */
  readonly logs?: Horizon | undefined;
  /** The last finished build of each builder stays, whatever its age. */
  readonly builds?: Horizon | undefined;
  readonly changes?: Horizon | undefined;
}

/** How many of each were dropped. */
export type Pruned = Readonly<Record<keyof Horizons, number>>;

/** Records that a plugin will come back to. A build is held together with its buildset. */
export interface Holds {
  readonly changeIds?: readonly number[];
  readonly buildIds?: readonly number[];
  readonly buildsetIds?: readonly number[];
}
