import {
  type Json,
  type LiveBuilder,
  type Properties,
  type Prospect,
  pathsOn,
  Unrendered,
  type WorkerInfo,
} from 'millwright/sdk';
import type { Engine } from '../engine.ts';

type Entry = readonly [value: Json | Unrendered<Json>, source: string];

export function builddirOn(worker: WorkerInfo, builder: LiveBuilder): string {
  return pathsOn(worker).resolve(worker.basedir, builder.workerBuilddir);
}

/** The properties that are known once the worker is connected. */
export function folderProperties(worker: WorkerInfo, builder: LiveBuilder): Properties {
  return { basedir: [worker.basedir, 'Worker'], builddir: [builddirOn(worker, builder), 'Worker'] };
}

/** The properties with which a build begins, apart from those that are still to be rendered. */
export function initialProperties(
  { job, builder, worker }: Prospect,
  settings: Engine['settings'],
): { known: Properties; unrendered: [name: string, value: Unrendered<Json>, source: string][] } {
  const from = (values: Readonly<Record<string, Entry[0]>>, source: string): [string, Entry][] =>
    Object.entries(values).map(([name, value]) => [name, [value, source]]);
  const [stamp, ...otherStamps] = job.sourceStamps;
  const { id: _, patchId: _patch, createdAt: _at, ...version } = stamp ?? {};
  const { owner, owners: given } = job.buildset.properties;
  const named = [owner?.[0], given?.[0]].flat().filter((it) => typeof it === 'string' && it !== '');
  const owners = [...new Set([...job.changes.map(({ author }) => author), ...named])].map(String);
  const info = worker?.onDemand === undefined ? worker?.connection?.info : undefined;

  // Each overrides those before it.
  const entries = new Map<string, Entry>([
    ...from(worker?.options.defaultProperties ?? {}, 'Worker'),
    ...from(builder.defaultProperties, 'Builder'),
    ...from(settings.properties, 'master.config.ts'),
    ...job.changes.flatMap(({ properties }) => Object.entries(properties)),
    ...Object.entries(job.buildset.properties),
    ...from({ buildername: builder.name, ...builder.properties }, 'Builder'),
    ...from(worker ? { ...worker.options.properties, workername: worker.name } : {}, 'Worker'),
    ...Object.entries(info === undefined ? {} : folderProperties(info, builder)),
    ...from(
      { ...(otherStamps.length === 0 && version), ...(owners.length > 0 && { owners }) },
      'Build',
    ),
  ]);

  const known: [string, Properties[string]][] = [];
  const unrendered: [string, Unrendered<Json>, string][] = [];
  for (const [name, [value, source]] of entries) {
    if (value instanceof Unrendered) unrendered.push([name, value, source]);
    else known.push([name, [value, source]]);
  }
  return { known: Object.fromEntries(known), unrendered };
}
