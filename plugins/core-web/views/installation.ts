import { byId } from './find_records.ts';
import { namedOf } from './plain_rows.ts';
import { type View, view } from './view.ts';

const MOST_MASTERS = 100;

export const shell: View<'shell'> = view({}, async (_, { site, queue, pages, edition }) => ({
  title: site.title,
  edition: await edition(),
  draining: queue.draining,
  pages: pages.list().map(({ name, title, refreshOn = [], refreshInterval = null }) => ({
    name,
    title,
    refreshOn,
    refreshInterval,
  })),
}));

export const names: View<'names'> = view({}, (_, { builders, workers }) => ({
  builders: builders.list().map(namedOf),
  workers: workers.list().map(namedOf),
}));

export const schedulers: View<'schedulers'> = view({}, async (_, context) => {
  const { store, forcing } = context;
  const live = context.schedulers.list();
  const ids = live.map(({ id }) => id);
  const records = await byId(store, 'schedulers', ids);
  const sources = await store.find('changeSources', { where: { masterId: { ne: null } } });
  const masters = await store.find('masters', { where: { active: true } });
  // With one master, where something runs is no news.
  const masterOf = (id?: number | null): string | null =>
    masters.length > 1 ? (masters.find((master) => master.id === id)?.name ?? null) : null;
  return {
    schedulers: live.map(({ id, name, type }) => {
      const form = forcing.get(name);
      return {
        ...{ id, name, type },
        enabled: records.get(id)?.enabled ?? true,
        master: masterOf(records.get(id)?.masterId),
        form: form ? { name, buttonName: form.buttonName } : null,
      };
    }),
    changeSources: sources.map((it) => ({ ...namedOf(it), master: masterOf(it.masterId) })),
  };
});

export const system: View<'system'> = view({}, async (_, { store, host }) => ({
  version: host.version,
  masters: await store.find('masters', { order: ['-lastActive'], limit: MOST_MASTERS }),
  plugins: host
    .plugins()
    .map(({ name, version, description, loaded }) => ({ name, version, description, loaded })),
  health: host.health(),
}));
