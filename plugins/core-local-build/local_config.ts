import { isAbsolute, normalize } from 'node:path';
import { isPlainObject, suggest, UsageError } from 'millwright/sdk';
import { IdleScheduler } from './stand_ins.ts';
import type { Wish } from './wish.ts';

type Entry = Readonly<Record<string, unknown>>;

/** Makes, from a master's configuration, one that has a single local worker and tells nobody. */
export function localConfig(config: Entry, wish: Wish, workdir: string): Record<string, unknown> {
  const builders = entriesOf(config.builders);
  const builder = builders.find(({ name }) => name === wish.builder);
  if (builder === undefined) {
    throw unknownName(
      'no builder',
      wish.builder,
      builders.map(({ name }) => String(name)),
    );
  }
  const workerNames = Array.isArray(builder.workerNames) ? builder.workerNames.map(String) : [];
  const name = wish.worker ?? workerNames[0] ?? 'local';
  if (wish.worker !== undefined && !workerNames.includes(name)) {
    throw unknownName(`no worker of "${wish.builder}"`, name, workerNames);
  }
  const model = entriesOf(config.workers).find((it) => it.name === name);
  // The worker's properties override all others, as those of the command line should.
  const properties = {
    ...(isPlainObject(model?.properties) && model.properties),
    ...wish.properties,
  };
  const { defaultProperties } = model ?? {};
  const { www: _www, changeSources: _sources, reporters: _reporters, ...kept } = config;
  return {
    ...kept,
    db: { url: 'sqlite::memory:' },
    services: [],
    workers: [{ type: 'LocalWorker', name, workdir, properties, defaultProperties }],
    // The others keep their places, so that an error names the place that it has in the file.
    builders: builders.map((it) => ({
      ...(it === builder ? localBuilder(it) : { name: it.name, builddir: it.builddir, steps: [] }),
      workerNames: [name],
    })),
    schedulers: entriesOf(config.schedulers).flatMap((it) =>
      typeof it.name === 'string'
        ? IdleScheduler({ name: it.name, builderNames: [wish.builder] })
        : [],
    ),
  };
}

/** The same configuration, with other steps for one builder. */
export function withSteps(config: Entry, builderName: string, steps: readonly object[]): Entry {
  const builders = entriesOf(config.builders);
  return {
    ...config,
    builders: builders.map((it) => (it.name === builderName ? { ...it, steps } : it)),
  };
}

function localBuilder(builder: Entry): Entry {
  const { nextWorker: _worker, nextBuild: _build, canStartBuild: _can, ...kept } = builder;
  // A folder outside the worker's own may be the one in which a master is building.
  const leadsOutside = (folder: unknown): boolean =>
    typeof folder === 'string' && (isAbsolute(folder) || normalize(folder).startsWith('..'));
  const isOutside = leadsOutside(builder.workerBuilddir ?? builder.builddir);
  return { ...kept, maxRetries: 0, ...(isOutside && { workerBuilddir: 'builder' }) };
}

function entriesOf(list: unknown): Entry[] {
  return Array.isArray(list) ? list.filter(isPlainObject) : [];
}

function unknownName(subject: string, name: string, known: readonly string[]): UsageError {
  const hint = suggest(name, known) || ` There are: ${known.slice(0, 20).join(', ') || 'none'}.`;
  return new UsageError(`${subject} is named ${JSON.stringify(name)}.${hint}`);
}
