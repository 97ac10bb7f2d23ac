import type { Event, JsonObject } from 'millwright/sdk';
import type { View } from '../query/shape.ts';
import { builders, schedulers, workers } from '../resources/fleet.ts';
import { changes } from '../resources/sources.ts';
import { builds, buildsets, logs, requests, steps } from '../resources/work.ts';

/** A sort of message. */
export interface Topic {
  /** Its routing keys, without the verb. `:id` is the item's own id, and `:name` a field of it. */
  readonly keys: readonly (readonly string[])[];
  load(ids: readonly number[], view: View): Promise<Map<number | null, JsonObject>>;
}

/** That something happened to an item. The message is the item, as it is when it is sent. */
export interface Notice {
  readonly topic: Topic;
  readonly id: number;
  readonly verb: string;
}

function topic(source: Pick<Topic, 'load'>, ...keys: string[]): Topic {
  return { keys: keys.map((key) => key.split('/')), load: (ids, view) => source.load(ids, view) };
}

const BUILDER = topic(builders, 'builders/:id');
const WORKER = topic(workers, 'workers/:id');
const SCHEDULER = topic(schedulers, 'schedulers/:id');
const CHANGE = topic(changes, 'changes/:id');
const BUILDSET = topic(buildsets, 'buildsets/:id');
const REQUEST = topic(
  requests,
  'buildrequests/:id',
  'builders/:builderid/buildrequests/:id',
  'buildsets/:buildsetid/builders/:builderid/buildrequests/:id',
);
const BUILD = topic(
  builds,
  'builds/:id',
  'builders/:builderid/builds/:number',
  'workers/:workerid/builds/:id',
);
const STEP = topic(steps, 'steps/:id', 'builds/:buildid/steps/:id');
const LOG = topic(logs, 'logs/:id', 'steps/:stepid/logs/:slug');
const PROPERTIES = topic(
  {
    async load(ids, { store }) {
      const found = await store.find('builds', { where: { id: { in: ids } } });
      return new Map(found.map(({ id, properties }) => [id, properties]));
    },
  },
  'builds/:id/properties',
);

const notices = (about: Topic, id: number, ...verbs: string[]): Notice[] =>
  verbs.map((verb) => ({ topic: about, id, verb }));

/** What Buildbot would announce for an event. */
export function noticesOf(event: Event): Notice[] {
  switch (event.type) {
    case 'change.new':
      return notices(CHANGE, event.changeId, 'new');
    case 'buildset.new':
      return notices(BUILDSET, event.buildsetId, 'new');
    case 'buildset.complete':
      return notices(BUILDSET, event.buildsetId, 'complete');
    case 'request.new':
      return notices(REQUEST, event.requestId, 'new');
    case 'request.unclaimed':
      return notices(REQUEST, event.requestId, 'unclaimed');
    case 'request.complete':
      return notices(REQUEST, event.requestId, 'complete');
    case 'build.new':
      return [
        ...notices(REQUEST, event.requestId, 'claimed'),
        ...notices(BUILD, event.buildId, 'new'),
      ];
    case 'build.updated':
      return [BUILD, PROPERTIES].flatMap((it) => notices(it, event.buildId, 'update'));
    case 'build.finished':
      return notices(BUILD, event.buildId, 'finished');
    case 'step.new':
      return notices(STEP, event.stepId, 'new', 'started');
    case 'step.updated':
      return notices(STEP, event.stepId, 'updated');
    case 'step.finished':
      return notices(STEP, event.stepId, 'finished');
    case 'log.new':
      return notices(LOG, event.logId, 'new');
    case 'log.appended':
      return notices(LOG, event.logId, 'append');
    case 'log.finished':
      return notices(LOG, event.logId, 'finished');
    case 'worker.connected':
      return notices(WORKER, event.workerId, 'connected');
    case 'worker.disconnected':
      return notices(WORKER, event.workerId, 'disconnected');
    case 'worker.missing':
      return notices(WORKER, event.workerId, 'missing');
    case 'worker.updated':
      return notices(WORKER, event.workerId, 'state_updated');
    case 'builder.updated':
      return notices(BUILDER, event.builderId, 'update');
    case 'scheduler.updated':
      return notices(SCHEDULER, event.schedulerId, 'updated');
    default:
      return [];
  }
}

/** The routing keys of a notice. Without the item, the parts that only it can tell are `*`. */
export function keysOf({ topic: { keys }, id, verb }: Notice, item?: JsonObject): string[][] {
  const fill = (part: string): string => {
    if (!part.startsWith(':')) return part;
    return String(part === ':id' ? id : (item?.[part.slice(1)] ?? '*'));
  };
  return keys.map((key) => [...key.map(fill), verb]);
}
