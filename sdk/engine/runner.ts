import type { Build, BuildRequest, Buildset, Change, SourceStamp } from '../model/mod.ts';
import { token } from '../plugin/mod.ts';
import type { BuildContext } from '../render/mod.ts';
import type { LiveWorker } from '../workers/mod.ts';
import type { LiveBuilder } from './builders.ts';
import type { LockTicket, LockUse } from './locks.ts';

/** A request, with all that it asks to have built. */
export interface Job {
  readonly request: BuildRequest;
  readonly buildset: Buildset;
  readonly sourceStamps: readonly SourceStamp[];
  readonly changes: readonly Change[];
  /** The requests of the builds that wait for this one, nearest first. */
  readonly awaitedBy: readonly number[];
}

/** What the queue has decided. */
export interface Assignment {
  readonly job: Job;
  readonly builder: LiveBuilder;
  readonly worker: LiveWorker;
  /** The builder's locks, acquired. The runner releases them, whatever happens. */
  readonly locks?: { readonly uses: readonly LockUse[]; readonly ticket: LockTicket };
  /** Why it can never run. Its build ends at once, as an exception that says this. */
  readonly doom?: string;
}

/** A build that may come. Without a worker, it lacks the worker's properties. */
export interface Prospect extends Pick<Assignment, 'job' | 'builder'> {
  readonly worker?: LiveWorker | undefined;
}

/** How far a running build has come. */
export interface Progress {
  readonly stepsDone: number;
  readonly stepCount: number;
  readonly currentStep: string | null;
  /** Seconds until its end, judged by the builder's recent good builds. Null if there are none. */
  readonly remaining: number | null;
  /** From 0 to 1: by time where there is an estimate, and otherwise by steps. */
  readonly fraction: number;
}

/** A build that runs on this master. */
export interface RunningBuild {
  readonly id: number;
  readonly number: number;
  readonly requestId: number;
  readonly builderName: string;
  readonly workerName: string;
  progress(): Promise<Progress>;
}

/** Runs builds, and takes up those that were running when the master last stopped. */
export interface Runner {
  /** Reads what a request asks for. */
  jobOf(request: BuildRequest): Promise<Job>;
  /** What a build would know at its start, for rendering before there is one. */
  preview(prospect: Prospect): Promise<BuildContext>;
  /** What a stored build knows, for rendering after the fact, as reporters do. */
  contextOf(build: Build): Promise<BuildContext>;
  /**
   * Occupies the worker at once, then claims the request and starts its build. Resolves with nothing
   * if the request no longer waits, and with `contested` if another master has just taken the worker
   * or the locks.
   */
  start(assignment: Assignment): Promise<Build | 'contested' | undefined>;
  /** Stops a build on any master, and resolves once that is stored. Returns false if it is not running. */
  stop(buildId: number, reason: string): Promise<boolean>;
  running(): readonly RunningBuild[];
}

/** The build runner. */
export const Runner = token<Runner>('runner');
