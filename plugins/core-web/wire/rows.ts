// What the master sends and the browser reads. Both sides import these types, so they import nothing.

export type Status =
  | 'success'
  | 'warnings'
  | 'failure'
  | 'skipped'
  | 'exception'
  | 'retry'
  | 'cancelled'
  | 'running'
  | 'waiting';

export interface Named {
  readonly id: number;
  readonly name: string;
}

/** Something that takes time. It has no end while it runs. */
export interface Span {
  readonly status: Status;
  readonly startedAt: number;
  readonly completeAt: number | null;
}

/** The least that shows a build and links to it. */
export interface Mark extends Span {
  readonly builderId: number;
  readonly number: number;
}

export interface Progress {
  readonly stepsDone: number;
  readonly stepCount: number;
  readonly currentStep: string | null;
  /** When it should end, if its builder has a history to judge by. */
  readonly endsAt: number | null;
}

export interface BuildRow extends Mark {
  readonly id: number;
  readonly builder: string;
  readonly worker: Named;
  readonly summary: string;
  readonly branch: string | null;
  readonly revision: string | null;
  /** The first line of its newest change, or else the reason of its buildset. */
  readonly subject: string;
  readonly author: string | null;
  readonly progress: Progress | null;
}

export interface RequestRow {
  readonly id: number;
  readonly builder: Named;
  readonly buildsetId: number;
  readonly status: Status;
  readonly priority: number;
  readonly submittedAt: number;
  /** As that of a build. */
  readonly subject: string;
  readonly waitReasons: readonly string[];
  readonly collapsedIntoId: number | null;
}

export interface ChangeRow {
  readonly id: number;
  readonly author: string;
  readonly subject: string;
  readonly branch: string | null;
  readonly revision: string | null;
  readonly revlink: string;
  readonly when: number;
}

export interface BuildsetRow extends Span {
  readonly id: number;
  readonly reason: string;
  readonly scheduler: string | null;
  readonly untrusted: boolean;
}

export interface BuilderRow extends Named {
  readonly tags: readonly string[];
  readonly description: string | null;
}

export interface WorkerRow extends Named {
  readonly state: 'busy' | 'idle' | 'paused' | 'stopping' | 'offline' | 'on demand' | 'removed';
  readonly isConnected: boolean;
  readonly isPaused: boolean;
  /** Why it is paused or in quarantine. */
  readonly note: string | null;
  readonly running: readonly { readonly builder: Named; readonly number: number }[];
}

export interface LogRow extends Named {
  readonly slug: string;
  readonly type: 'stream' | 'text' | 'html';
  readonly complete: boolean;
  readonly lineCount: number;
  readonly size: number;
}

export interface StepRow extends Named, Span {
  readonly number: number;
  readonly summary: string;
  readonly locksAcquiredAt: number | null;
  readonly urls: readonly { readonly name: string; readonly url: string }[];
  readonly logs: readonly LogRow[];
}

export interface PropertyRow {
  readonly name: string;
  readonly value: string;
  readonly source: string;
}

export interface StampRow {
  readonly codebase: string;
  readonly repository: string;
  readonly branch: string | null;
  readonly revision: string | null;
  readonly isPatched: boolean;
}

export interface TestSetRow {
  readonly id: number;
  readonly description: string;
  readonly passed: number;
  readonly failed: number;
  readonly skipped: number;
}

export interface TestRow extends Named {
  readonly status: 'passed' | 'failed' | 'skipped';
  readonly message: string | null;
  readonly path: string | null;
  readonly line: number | null;
  readonly duration: number | null;
}

/** The start of a list that may be long. */
export interface Some<Row> {
  readonly rows: readonly Row[];
  readonly total: number;
}

/** A page of a history. The next is asked for with `before` set to `older`. */
export interface Slice<Row> {
  readonly rows: readonly Row[];
  readonly older: number | null;
}

export interface FormRow {
  readonly name: string;
  readonly buttonName: string;
}

export interface PageRow {
  readonly name: string;
  readonly title: string;
  readonly refreshOn: readonly string[];
  readonly refreshInterval: number | null;
}
