import { z } from 'zod';
import { type Change, type JsonObject, jsonSchema, type SourceStamp } from '../model/mod.ts';
import { callback, component, defineKind, reference, token } from '../plugin/mod.ts';
import { renderable } from '../render/mod.ts';
import { environmentSchema, StepKind } from '../steps/mod.ts';
import type { FileStatus } from '../workers/mod.ts';
import { type LockUse, lockSchema } from './locks.ts';

type Eventually<Value> = Value | Promise<Value>;

/** A builder, as callbacks see it. */
export interface BuilderView {
  readonly name: string;
  readonly tags: readonly string[];
}

/** A waiting request, as callbacks see it. */
export interface RequestView {
  readonly id: number;
  readonly buildsetId: number;
  readonly builderName: string;
  readonly priority: number;
  readonly submittedAt: number;
  readonly reason: string;
  /** The values of the properties that its changes and its buildset carry. */
  readonly properties: JsonObject;
  readonly sourceStamps: readonly SourceStamp[];
  readonly changes: readonly Change[];
}

/** A free worker, as callbacks see it. Paths are relative to its basedir. */
export interface WorkerView {
  readonly name: string;
  readonly properties: JsonObject;
  /** False for a worker that is started on demand and is not running; it then runs no command. */
  readonly connected: boolean;
  readonly runningBuilds: number;
  /** Runs a command on it, outside any build. At most 1 MiB of each stream is kept. */
  shell(
    command: string | readonly string[],
  ): Promise<{ exitCode: number; stdout: string; stderr: string }>;
  stat(path: string): Promise<FileStatus | null>;
  /** Keeps further builds away for some seconds: by default 10, and twice as long each time. */
  quarantine(seconds?: number): void;
  resetQuarantine(): void;
}

/** The schema of `collapseRequests`: whether a new request takes the place of one that waits. */
export const collapseRequestsSchema = z.union([
  z.boolean(),
  callback<(builder: BuilderView, newer: RequestView, older: RequestView) => Eventually<boolean>>(),
]);

const folder = z.string().min(1).max(1000);

/** The options of a builder. */
export const builderOptions = z.object({
  name: z
    .string()
    .min(1)
    .max(100)
    .regex(/^\P{C}*$/u, 'must not contain control characters'),
  workerNames: z.array(reference('workers', 'worker')).min(1),
  steps: z.array(component(StepKind)).max(1000),
  description: z.string().optional(),
  tags: z.array(z.string().min(1)).default([]),
  builddir: folder.optional().describe('Its folder. By default its name, made safe for a path.'),
  workerBuilddir: folder.optional().describe('Its folder on workers. By default `builddir`.'),
  env: renderable(environmentSchema.default({})).describe('Set for every command.'),
  properties: z.record(z.string(), renderable(jsonSchema)).default({}),
  defaultProperties: z
    .record(z.string(), renderable(jsonSchema))
    .default({})
    .describe('Used where nothing else sets them.'),
  locks: renderable(z.array(lockSchema).default([])).describe('Held for the whole build.'),
  collapseRequests: collapseRequestsSchema.optional().describe("By default the master's."),
  maxRetries: z.int().nonnegative().default(5).describe('How often a request is tried again.'),
  nextWorker: callback<
    (
      builder: BuilderView,
      workers: readonly WorkerView[],
      request: RequestView,
    ) => Eventually<WorkerView | null | undefined>
  >()
    .optional()
    .describe('Picks one of the free workers for a request, or null to skip it.'),
  nextBuild: callback<
    (
      builder: BuilderView,
      requests: readonly RequestView[],
    ) => Eventually<RequestView | null | undefined>
  >()
    .optional()
    .describe('Picks the request to try next, or null for none.'),
  canStartBuild: callback<
    (builder: BuilderView, worker: WorkerView, request: RequestView) => Eventually<boolean>
  >()
    .optional()
    .describe('Whether a worker may have a request.'),
});

/** The kind of the entries of `builders`. */
export const BuilderKind = defineKind('builder');

/** A configured builder. A reconfiguration makes a new one, so a running build keeps its own. */
export interface LiveBuilder extends z.output<typeof builderOptions> {
  readonly id: number;
  /** With the members of each pool in place of its name. */
  readonly workerNames: string[];
  readonly workerBuilddir: string;
  /** A hash of its steps, which tells whether an unfinished build can go on with them. */
  readonly plan: string;
}

/** The builders of the configuration. */
export interface Builders {
  /** Adds a builder until the signal aborts, in place of any of that name. */
  register(builder: LiveBuilder, signal: AbortSignal): void;
  get(nameOrId: string | number): LiveBuilder | undefined;
  /** In the order of the configuration. */
  list(): readonly LiveBuilder[];
  /** The builders that can use a worker. */
  onWorker(workerName: string): readonly LiveBuilder[];
  /** The limits that the configuration gives a lock, wherever it gives them. */
  lockLimits(name: string): Pick<LockUse, 'maxCount' | 'maxCountForWorker'>;
  /** Calls back when a builder is added, changed or removed. */
  onChange(listener: (builderId: number) => void, signal: AbortSignal): void;
}

/** The builders. */
export const Builders = token<Builders>('builders');
