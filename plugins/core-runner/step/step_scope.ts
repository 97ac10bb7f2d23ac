import type { Connection, LiveBuilder, LockClaim, LockUse, StepBuild } from 'millwright/sdk';
import type { BuildFacts } from '../build/build_facts.ts';
import type { Recorder } from '../build/recorder.ts';
import type { WorkerLink } from '../build/worker_link.ts';
import type { Engine } from '../engine.ts';
import type { StepLedger } from './step_ledger.ts';
import type { Watchdog } from './watchdog.ts';

/** What a build lends to its steps. */
export interface StepHost {
  readonly engine: Engine;
  readonly builder: LiveBuilder;
  readonly view: StepBuild;
  readonly facts: BuildFacts;
  readonly recorder: Recorder;
  readonly link: WorkerLink;
  readonly commandPrefix: string;
  lockClaim(uses: readonly LockUse[]): LockClaim;
  /** Adds the build's properties and checkpoint to the next commit, if they have changed. */
  saveState(): void;
}

/** What the parts of one running step share. */
export interface StepScope {
  readonly host: StepHost;
  readonly ledger: StepLedger;
  readonly watchdog: Watchdog;
  readonly signal: AbortSignal;
  /** What the ids of its commands begin with. */
  readonly commandPrefix: string;
  /** Ends the step for a reason that its own code cannot catch and ignore. Returns the reason. */
  abort(reason: unknown): unknown;
  /** Waits for the worker. It never answers once the step is over or suspended. */
  connection(): Promise<Connection>;
}
