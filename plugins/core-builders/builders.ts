import { isDeepStrictEqual } from 'node:util';
import {
  BuilderKind,
  Builders,
  type Configured,
  component,
  defineService,
  Host,
  Listeners,
  type LiveBuilder,
  onAbort,
  Workers,
  z,
} from 'millwright/sdk';
import { type BuilderOptions, builddirOf } from './builder.ts';
import { type LockLimits, lockLimitsOf } from './lock_limits.ts';

/** What is derived from all the builders together. It is made again when it is next asked for. */
interface Index {
  readonly list: readonly LiveBuilder[];
  readonly byId: ReadonlyMap<number, LiveBuilder>;
  readonly byWorker: ReadonlyMap<string, readonly LiveBuilder[]>;
  readonly lockLimits: ReadonlyMap<string, LockLimits>;
}

const optionsOf = (configured: readonly Configured[]): BuilderOptions[] =>
  configured.map(({ options }) => options as BuilderOptions);

export const builders = defineService({
  provides: Builders,
  needs: { workers: Workers, host: Host },
  settings: { builders: z.array(component(BuilderKind, { defaultType: 'Builder' })).default([]) },
  checkConfig(options, report) {
    const all = optionsOf(options.builders);
    lockLimitsOf(all, report);
    const owners = new Map<string, string>();
    for (const [index, builder] of all.entries()) {
      const folder = builddirOf(builder);
      const owner = owners.get(folder) ?? builder.name;
      owners.set(folder, owner);
      if (owner === builder.name) continue;
      report(
        ['builders', index, 'builddir'],
        `the builder "${owner}" has the folder "${folder}" too`,
      );
    }
  },
  create(self, { workers, host }) {
    const byName = new Map<string, LiveBuilder>();
    const listeners = new Listeners<[builderId: number]>();
    const watched = new WeakSet<AbortSignal>();
    let index: (Index & { readonly config: unknown }) | undefined;

    function indexed(): Index {
      const config = self.options.builders;
      if (index?.config === config) return index;
      const places = new Map(optionsOf(config).map(({ name }, place) => [name, place]));
      const placeOf = ({ name }: LiveBuilder): number => places.get(name) ?? places.size;
      const list = [...byName.values()].sort((a, b) => placeOf(a) - placeOf(b));
      const byWorker = new Map<string, LiveBuilder[]>();
      for (const builder of list) {
        for (const name of new Set(builder.workerNames)) {
          if (!byWorker.get(name)?.push(builder)) byWorker.set(name, [builder]);
        }
      }
      const byId = new Map(list.map((builder) => [builder.id, builder]));
      index = { config, list, byId, byWorker, lockLimits: lockLimitsOf(list) };
      return index;
    }

    function changed({ id }: LiveBuilder): void {
      index = undefined;
      listeners.call(id);
    }

    const asWritten = new WeakMap<LiveBuilder, LiveBuilder>();
    function put(written: LiveBuilder): void {
      const builder = { ...written, workerNames: workers.expand(written.workerNames) };
      asWritten.set(builder, written);
      byName.set(builder.name, builder);
      changed(builder);
    }

    // A pool may change in size while the builders that use it are written as before.
    host.onSettled(() => {
      for (const builder of byName.values()) {
        const written = asWritten.get(builder) ?? builder;
        if (!isDeepStrictEqual(workers.expand(written.workerNames), builder.workerNames))
          put(written);
      }
    }, self.signal);

    const api: Builders = {
      register(builder, signal) {
        put(builder);
        if (watched.has(signal)) return;
        watched.add(signal);
        onAbort(signal, () => {
          // A force that is in flight as the master stops must still find all of its builders.
          if (host.stopping.aborted) return;
          byName.delete(builder.name);
          changed(builder);
        });
      },
      get: (key) => (typeof key === 'string' ? byName.get(key) : indexed().byId.get(key)),
      list: () => indexed().list,
      onWorker: (name) => indexed().byWorker.get(name) ?? [],
      lockLimits: (name) => indexed().lockLimits.get(name) ?? {},
      onChange: (listener, signal) => listeners.add(listener, signal),
    };
    return { api };
  },
});
