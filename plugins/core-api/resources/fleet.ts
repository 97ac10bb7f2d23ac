import type { LiveBuilder } from 'millwright/sdk';
import { configuredOn, mastersOfBuilder, runningMasters } from '../configured.ts';
import type { Services } from '../needs.ts';
import { passes } from '../query/filter.ts';
import { Resource } from '../query/resource.ts';
import { derived } from '../query/shape.ts';
import { FLAG, INTEGER, listOf, OBJECT, objectOf, orNull, TEXT } from '../query/value_types.ts';

export const masters = new Resource('masters', 'master', (column) => ({
  masterid: column.plain('id', INTEGER),
  name: column.plain('name', TEXT),
  active: column.plain('active', FLAG),
  last_active: column.time('lastActive'),
}));

export const idsOf = (things: readonly { readonly id: number }[]): number[] =>
  things.map(({ id }) => id);

export const builders = new Resource('builders', 'builder', (column) => ({
  builderid: column.plain('id', INTEGER),
  name: column.plain('name', TEXT),
  masterids: {
    ...derived(listOf(INTEGER), ({ id }, view) => mastersOfBuilder(id, view)),
    where(filter, view) {
      const masterIds = runningMasters(view).filter((id) => passes([id], filter));
      return { id: { in: masterIds.flatMap((id) => configuredOn(id, 'builders', view)) } };
    },
  },
  description: column.plain('description', orNull(TEXT)),
  description_format: column.constant(orNull(TEXT), null),
  description_html: column.constant(orNull(TEXT), null),
  projectid: column.constant(orNull(INTEGER), null),
  tags: column.plain('tags', listOf(TEXT)),
}));

/** The builders of the configuration that can use a worker, if that is still configured. */
export function buildersOn(workerName: string, services: Services): readonly LiveBuilder[] {
  return services.workers.get(workerName) ? services.builders.onWorker(workerName) : [];
}

export const workers = new Resource('workers', 'worker', (column) => ({
  workerid: column.plain('id', INTEGER),
  name: column.plain('name', TEXT),
  connected_to: derived(
    listOf(objectOf({ masterid: INTEGER })),
    ({ name, masterId }, { workers, store }) => {
      if (workers.get(name)?.connection) return [{ masterid: store.masterId }];
      return masterId === null || masterId === store.masterId ? [] : [{ masterid: masterId }];
    },
  ),
  configured_on: derived(
    listOf(objectOf({ builderid: INTEGER, masterid: INTEGER })),
    ({ id, name }, view) => {
      const has = (masterId: number): boolean =>
        masterId === view.store.masterId || configuredOn(masterId, 'workers', view).includes(id);
      return buildersOn(name, view).flatMap(({ id: builderid }) =>
        mastersOfBuilder(builderid, view)
          .filter(has)
          .map((masterid) => ({ builderid, masterid })),
      );
    },
  ),
  workerinfo: derived(OBJECT, ({ info }) => ({
    admin: null,
    host: null,
    access_uri: null,
    version: null,
    ...info,
  })),
  paused: column.plain('paused', FLAG),
  pause_reason: column.plain('pauseReason', orNull(TEXT)),
  graceful: column.plain('graceful', FLAG),
  on_demand: derived(FLAG, ({ name }, view) => view.workers.get(name)?.onDemand !== undefined),
  max_builds: derived(
    orNull(INTEGER),
    ({ name }, view) => view.workers.get(name)?.options.maxBuilds ?? null,
  ),
}));

const master = masters.embedded((it: { readonly masterId: number | null }) => it.masterId);

export const schedulers = new Resource('schedulers', 'scheduler', (column) => ({
  schedulerid: column.plain('id', INTEGER),
  name: column.plain('name', TEXT),
  enabled: column.plain('enabled', FLAG),
  master,
  type: derived(orNull(TEXT), ({ id }, view) => view.schedulers.get(id)?.type ?? null),
}));

export const changeSources = new Resource('changeSources', 'changesource', (column) => ({
  changesourceid: column.plain('id', INTEGER),
  name: column.plain('name', TEXT),
  master,
}));
