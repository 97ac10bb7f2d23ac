// What the runner keeps in the database in order to go on after a restart. A later version must be
// able to read these, or else retry the build: `FORMAT` is how it tells.
import type { Build, LockUse, Properties, Result, StepRecord } from 'millwright/sdk';

export const FORMAT = 1;

export type BuildCheckpoint = {
  readonly format: number;
  /** A hash of the builder's steps and folder. */
  readonly plan: string;
  readonly locks: readonly LockUse[];
  /** Whether its first step starts the worker. */
  readonly preparesWorker: boolean;
  readonly spoolId?: string | null;
  /** The names of the secrets that it has read, whose values must stay hidden. */
  readonly secrets: readonly string[];
  /** The last wish to stop it, and the number of the step that this was aimed at. */
  readonly stop?: { readonly reason: string; readonly step: number };
};

/** What the end of a step did to its build. */
export type StepEffect = {
  /** The build's result so far. */
  readonly result: Result;
  readonly halt: boolean;
  /** Its part in the build's summary. */
  readonly words: string | null;
};

export type StepCheckpoint = {
  /** Its place among the build's steps, of which some are never reached after a halt. */
  readonly index: number;
  /** The locks that it holds, while it does. */
  readonly locks?: readonly LockUse[];
  readonly effect?: StepEffect;
  /** Steps can hold functions, and so cannot be stored: the step that added them is replayed. */
  readonly added?: { readonly fingerprint: string; readonly propertiesBefore: Properties };
};

export function checkpointOfBuild(build: Build): BuildCheckpoint {
  return build.checkpoint as BuildCheckpoint;
}

export function checkpointOfStep(step: StepRecord): StepCheckpoint {
  return step.checkpoint as StepCheckpoint;
}
