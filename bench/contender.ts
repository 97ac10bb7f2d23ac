/** A running master with its workers, each in a process of its own. */
export interface Contender {
  /** Ends in `/`. */
  readonly url: string;
  readonly token?: string;
  readonly pid: number;
  readonly workerPids: readonly number[];
  /** Seconds from starting the master until its API first answered. */
  readonly startTime: number;
  stop(): Promise<void>;
}

/** The commands of each builder's steps. Every builder can use every worker. */
export type BuilderPlans = Readonly<Record<string, readonly (readonly string[])[]>>;

export interface Setting {
  /** An empty folder, which the caller removes. */
  readonly folder: string;
  readonly workerNames: readonly string[];
  readonly builders: BuilderPlans;
}
