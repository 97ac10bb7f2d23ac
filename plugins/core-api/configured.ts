// Which builders and workers each of the running masters has in its configuration.
import type { Services } from './needs.ts';

type Kind = 'builders' | 'workers';

const ownIds = (kind: Kind, services: Services): number[] =>
  services[kind].list().map(({ id }) => id);

export function postConfigured(services: Services): void {
  if (!services.cluster.isShared) return;
  for (const kind of ['builders', 'workers'] as const)
    services.cluster.post(kind, ownIds(kind, services));
}

export function configuredOn(masterId: number, kind: Kind, services: Services): number[] {
  if (masterId === services.store.masterId) return ownIds(kind, services);
  const posted = services.cluster.posts(kind).get(masterId);
  return Array.isArray(posted) ? posted : [];
}

export function runningMasters({ store, cluster }: Services): number[] {
  return [store.masterId, ...cluster.others.keys()].sort((a, b) => a - b);
}

export function mastersOfBuilder(builderId: number, services: Services): number[] {
  return runningMasters(services).filter((id) =>
    id === services.store.masterId
      ? services.builders.get(builderId)
      : configuredOn(id, 'builders', services).includes(builderId),
  );
}
