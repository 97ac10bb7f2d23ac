import type {
  Build,
  BuilderRecord,
  BuildRequest,
  Buildset,
  Change,
  Result,
  SourceStamp,
  StepRecord,
} from '../model/mod.ts';
import type { BuildContext } from '../render/mod.ts';

interface Headed {
  /** The same on every try, and unique in the installation, so a receiver can drop a repeat. */
  readonly id: string;
  /** One line that says what happened, such as `test #12 failed`. */
  readonly title: string;
  /** The page that shows more. */
  readonly url: string;
}

/** What was to be built. */
export interface BuildsetFacts {
  readonly buildset: Buildset;
  readonly sourceStamps: readonly SourceStamp[];
  /** Oldest first. */
  readonly changes: readonly Change[];
  /** The authors of the changes and of any patch, each once. */
  readonly blame: readonly string[];
}

interface RequestFacts extends Headed, BuildsetFacts {
  readonly builder: BuilderRecord;
  readonly request: BuildRequest;
  /** Has the properties, and renders options such as a status's name. */
  readonly context: BuildContext;
}

/** A request waits for a worker: for the first time, or again after its build ended as `retry`. */
export interface QueuedReport extends RequestFacts {
  readonly topic: 'queued';
}

/** A request ended while it waited: it was cancelled, or collapsed into another. */
export interface DroppedReport extends RequestFacts {
  readonly topic: 'dropped';
  /**
   * What the request that took its place builds: empty if the reporter's filter keeps that one out,
   * and null if this one was cancelled.
   */
  readonly supersededBy: readonly SourceStamp[] | null;
}

/** A build has begun. `build` shows it as running, even if it has ended since. */
export interface StartedReport extends RequestFacts {
  readonly topic: 'started';
  readonly build: Build;
}

/** A build has ended, with any result but `retry`. */
export interface FinishedReport extends RequestFacts {
  readonly topic: 'finished';
  readonly build: Build;
  readonly result: Result;
  /** The result of the builder's build before it, not counting retries. */
  readonly previousResult: Result | null;
  readonly steps: readonly StepRecord[];
  /** The first step that ended as the build did, unless that is well, and the end of its log. */
  readonly failure: { readonly step: StepRecord; readonly lastLines: readonly string[] } | null;
}

/** All the requests of a buildset are complete. Only the selected builders count. */
export interface BuildsetReport extends Headed, BuildsetFacts {
  readonly topic: 'buildset';
  /** The worst result of `builds`. */
  readonly result: Result;
  /** At least one. */
  readonly builds: readonly FinishedReport[];
  /** The builders whose requests were cancelled or collapsed. */
  readonly notBuilt: readonly string[];
}

/** A worker has been away for longer than its `missingTimeout`. */
export interface MissingWorkerReport extends Headed {
  readonly topic: 'workerMissing';
  readonly workerName: string;
  readonly lastSeen: number | null;
  /** Its `notifyOnMissing`. */
  readonly notify: readonly string[];
}

/** A report on how far one request has come. */
export type ProgressReport = QueuedReport | DroppedReport | StartedReport | FinishedReport;

/** Anything that a reporter can be given to deliver. */
export type AnyReport = ProgressReport | BuildsetReport | MissingWorkerReport;

/** What a report is about. */
export type ReportTopic = AnyReport['topic'];

/** The reports on some topics. */
export type ReportOn<Topic extends ReportTopic> = Extract<AnyReport, { topic: Topic }>;

/** The finished builds that a report tells of: one, a buildset's, or none. */
export function finishedBuildsOf(report: AnyReport): readonly FinishedReport[] {
  if (report.topic === 'buildset') return report.builds;
  return report.topic === 'finished' ? [report] : [];
}
