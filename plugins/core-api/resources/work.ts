import { type Properties, RESULT_NAMES } from 'millwright/sdk';
import type { Columns, StoredField } from '../query/columns.ts';
import { Resource } from '../query/resource.ts';
import { derived, typeOf, type View } from '../query/shape.ts';
import {
  FLAG,
  INTEGER,
  LONG,
  listOf,
  OBJECT,
  objectOf,
  orNull,
  PROPERTIES,
  TEXT,
  TIME,
  type ValueType,
} from '../query/value_types.ts';
import { idsOf } from './fleet.ts';
import { sourceStamps } from './sources.ts';

const RESULT: ValueType = {
  ...INTEGER,
  description: RESULT_NAMES.map((name, number) => `${number} ${name}`).join(', '),
};

function askedFor(all: Properties, { properties: names }: View): Properties {
  if (names.includes('*')) return all;
  return Object.fromEntries(Object.entries(all).filter(([name]) => names.includes(name)));
}

/** In Buildbot, a request or buildset that is not complete has the result -1. */
function submission<Kind extends 'buildsets' | 'requests'>(
  column: Columns<Kind>,
): Record<string, StoredField<Kind>> {
  const results = RESULT_NAMES.map((_, number) => [number, number] as const);
  return {
    submitted_at: column.time('submittedAt'),
    complete: column.plain('complete', FLAG),
    complete_at: column.time('completeAt', orNull(TIME)),
    results: column.spelled('result', RESULT, [[null, -1], ...results]),
  };
}

function execution<Kind extends 'builds' | 'steps'>(
  column: Columns<Kind>,
): Record<string, StoredField<Kind>> {
  return {
    started_at: column.time('startedAt'),
    complete: column.plain('complete', FLAG),
    complete_at: column.time('completeAt', orNull(TIME)),
    results: column.plain('result', orNull(RESULT)),
    state_string: column.plain('summary', TEXT),
    started_at_ms: column.scaled('startedAt', 1000, 'Milliseconds since 1970.'),
    complete_at_ms: column.scaled('completeAt', 1000, 'Milliseconds since 1970.'),
  };
}

export const buildsets = new Resource('buildsets', 'buildset', (column) => ({
  bsid: column.plain('id', INTEGER),
  external_idstring: column.plain('externalId', orNull(TEXT)),
  reason: column.plain('reason', TEXT),
  ...submission(column),
  sourcestamps: {
    type: listOf(typeOf(sourceStamps)),
    async values(records, view) {
      const where = { buildsetId: { in: idsOf(records) } };
      const links = await view.store.find('buildsetSourceStamps', { where });
      const ids = links.map(({ sourceStampId }) => sourceStampId);
      const found = await sourceStamps.load(ids, view);
      return records.map(({ id }) =>
        links.flatMap((it) => (it.buildsetId === id && found.get(it.sourceStampId)) || []),
      );
    },
  },
  parent_buildid: column.plain('parentBuildId', orNull(INTEGER)),
  parent_relationship: column.plain('parentRelationship', orNull(TEXT)),
  rebuilt_buildid: column.plain('rebuiltBuildId', orNull(INTEGER)),
  scheduler: column.plain('scheduler', orNull(TEXT)),
  untrusted: column.plain('untrusted', FLAG),
}));

export const requests = new Resource('requests', 'buildrequest', (column) => ({
  buildrequestid: column.plain('id', INTEGER),
  buildsetid: column.plain('buildsetId', INTEGER),
  builderid: column.plain('builderId', INTEGER),
  priority: column.plain('priority', INTEGER),
  claimed: column.plain('claimed', FLAG),
  claimed_at: column.time('claimedAt', orNull(TIME)),
  claimed_by_masterid: column.plain('claimedByMasterId', orNull(INTEGER)),
  ...submission(column),
  waited_for: column.plain('waitedFor', FLAG),
  properties: {
    type: orNull(PROPERTIES),
    async values(records, view) {
      if (view.properties.length === 0) return [];
      const where = { id: { in: records.map(({ buildsetId }) => buildsetId) } };
      const found = await view.store.find('buildsets', { where });
      const byId = new Map(found.map(({ id, properties }) => [id, askedFor(properties, view)]));
      return records.map(({ buildsetId }) => byId.get(buildsetId) ?? null);
    },
  },
  retries: column.plain('retries', INTEGER),
  collapsed_into_id: column.plain('collapsedIntoId', orNull(INTEGER)),
}));

export const builds = new Resource('builds', 'build', (column) => ({
  buildid: column.plain('id', INTEGER),
  number: column.plain('number', INTEGER),
  builderid: column.plain('builderId', INTEGER),
  buildrequestid: column.plain('requestId', INTEGER),
  buildsetid: column.plain('buildsetId', INTEGER),
  workerid: column.plain('workerId', INTEGER),
  masterid: column.plain('masterId', INTEGER),
  ...execution(column),
  locks_duration_s: column.time('lockWait', { ...LONG, description: 'Set when it ends.' }),
  properties: derived(PROPERTIES, ({ properties }, view) => askedFor(properties, view)),
}));

export const steps = new Resource('steps', 'step', (column) => ({
  stepid: column.plain('id', INTEGER),
  number: column.plain('number', INTEGER),
  name: column.plain('name', TEXT),
  buildid: column.plain('buildId', INTEGER),
  ...execution(column),
  locks_acquired_at: column.time('locksAcquiredAt', orNull(TIME)),
  urls: derived(listOf(objectOf({ name: TEXT, url: TEXT })), ({ urls }) =>
    urls.map(({ name, url }) => ({ name, url })),
  ),
  hidden: column.plain('hidden', FLAG),
  statistics: derived(OBJECT, ({ statistics }) => statistics),
}));

export const logs = new Resource('logs', 'log', (column) => ({
  logid: column.plain('id', INTEGER),
  name: column.plain('name', TEXT),
  slug: column.plain('slug', TEXT),
  stepid: column.plain('stepId', INTEGER),
  complete: column.plain('complete', FLAG),
  num_lines: column.plain('lineCount', LONG),
  type: column.spelled('type', { ...TEXT, description: 's stream, t text, h HTML' }, [
    ['stream', 's'],
    ['text', 't'],
    ['html', 'h'],
  ]),
  size: column.plain('size', { ...LONG, description: 'In bytes.' }),
}));
