import type { Json } from './properties.ts';
import type { Result } from './result.ts';

interface OfRequest {
  readonly requestId: number;
  readonly buildsetId: number;
  readonly builderId: number;
}

interface OfBuild extends OfRequest {
  readonly buildId: number;
}

interface OfStep {
  readonly buildId: number;
  readonly stepId: number;
}

/** The events that are kept in the database, so that a follower misses none. */
export interface StoredEvents {
  'change.new': { readonly changeId: number };
  'buildset.new': { readonly buildsetId: number };
  'buildset.complete': { readonly buildsetId: number; readonly result: Result };
  'request.new': OfRequest;
  /** Its build ended as `retry`, and it waits again. */
  'request.unclaimed': OfRequest;
  /** `buildId` is null when it was cancelled or collapsed while it waited. */
  'request.complete': OfRequest & { readonly result: Result; readonly buildId: number | null };
  /** The build has begun, and its request is claimed. */
  'build.new': OfBuild;
  'build.finished': OfBuild & { readonly result: Result };
  'worker.missing': {
    readonly workerId: number;
    readonly lastSeen: number | null;
    readonly notify: readonly string[];
  };
}

/** The events that only live subscribers get. */
export interface PassingEvents {
  'request.updated': Omit<OfRequest, 'buildsetId'>;
  /** The master that made the event has taken the build over from another. */
  'build.adopted': { readonly buildId: number };
  /** One of its steps has taken locks. Only a database that masters share has this event. */
  'build.locked': { readonly buildId: number };
  'build.updated': { readonly buildId: number };
  'step.new': OfStep;
  'step.updated': OfStep;
  'step.finished': OfStep;
  'log.new': { readonly logId: number };
  'log.appended': { readonly logId: number; readonly lineCount: number };
  'log.finished': { readonly logId: number };
  'worker.connected': { readonly workerId: number };
  'worker.disconnected': { readonly workerId: number };
  'worker.updated': { readonly workerId: number };
  'builder.updated': { readonly builderId: number };
  'scheduler.updated': { readonly schedulerId: number };
  'master.started': { readonly masterId: number; readonly name: string };
  /** It has stopped, or its lease has run out. */
  'master.stopped': { readonly masterId: number };
  /** This master has not reached the database for the length of its lease. It may come repeatedly. */
  'master.cutOff': Record<never, never>;
  /** This and the next three carry what goes through `Cluster`. */
  'master.posted': { readonly topic: string; readonly value: Json };
  'master.asked': {
    readonly masterId: number;
    readonly id: string;
    readonly topic: string;
    readonly question: Json;
  };
  'master.answered': { readonly id: string; readonly answer: Json | undefined };
  'duty.free': { readonly name: string };
}

type AllEvents = StoredEvents & PassingEvents;

/** The name of an event. */
export type EventType = keyof AllEvents;

/** Something that became true. It carries ids; the records are in the store. */
export type Event<Type extends EventType = EventType> = {
  [Name in Type]: { readonly type: Name } & AllEvents[Name];
}[Type];

/** An event as a follower gets it. `id` grows with each one. */
export type StoredEvent<Type extends keyof StoredEvents = keyof StoredEvents> = Event<Type> & {
  readonly id: number;
  readonly at: number;
};
