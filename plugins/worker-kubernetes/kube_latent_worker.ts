import type { V1Pod } from '@kubernetes/client-node';
import {
  CannotStart,
  Clock,
  defineLatentWorker,
  Host,
  type InstanceLaunch,
  missingLibrary,
  sleep,
  Unrendered,
} from 'millwright/sdk';
import { agentContainerOf, fateOf } from './fate_of.ts';
import { type Cluster, ClusterRefusal, openCluster, unlessAbsent } from './open_cluster.ts';
import { clusterOptions, type PodOptions, podOptions } from './options.ts';
import { OWNER_LABEL, podOf } from './pod_of.ts';

/**
 * A worker that is a pod, by default a new one for each build. Its image needs only Node.
 *
 * @example
 * KubeLatentWorker({ name: 'pods', poolSize: 20, kubeConfig: 'inCluster', image: 'node:22' });
 */
export const KubeLatentWorker = defineLatentWorker({
  type: 'KubeLatentWorker',
  options: clusterOptions,
  instance: podOptions,
  defaults: { buildWaitTimeout: 0, maxBuilds: 1 },
  needs: { clock: Clock, host: Host },
  checkConfig({ image, podTemplate }, report) {
    const advice = missingLibrary('@kubernetes/client-node', '1', import.meta.url);
    if (advice !== undefined) report(['type'], advice);
    if (image !== undefined || podTemplate instanceof Unrendered) return;
    if (podTemplate.spec?.containers?.[0]?.image === undefined)
      report(['image'], 'is required, unless the first container of podTemplate has one');
  },
  async provider(options, { clock, host }) {
    const cluster = await openCluster(options, host.basedir);
    const { namespace, ask } = cluster;
    const read = (name: string): Promise<V1Pod | undefined> =>
      ask((api) => api.readNamespacedPod({ namespace, name })).catch(unlessAbsent);
    return {
      start: (launch) => createPod(cluster, launch).catch(sortOut),

      async stop(name) {
        const removal = { namespace, name, gracePeriodSeconds: 5 };
        await ask((api) => api.deleteNamespacedPod(removal)).catch(unlessAbsent);
      },

      async list(owner) {
        const labelSelector = `${OWNER_LABEL}=${owner}`;
        const { items } = await ask((api) => api.listNamespacedPod({ namespace, labelSelector }));
        return items.flatMap(({ metadata: it }) => (it?.deletionTimestamp ? [] : (it?.name ?? [])));
      },

      async watch(name, { signal, log }) {
        for (let said = ''; ; await sleep(clock, options.pollInterval, signal)) {
          const { kind, words } = fateOf(await read(name));
          if (kind === 'hopeless') throw new CannotStart(words);
          if (kind === 'ended') return words;
          if (words !== said) log(words);
          said = words;
        }
      },

      async output(name) {
        const pod = await read(name);
        const hasBegun = pod !== undefined && pod.status?.phase !== 'Pending';
        if (!hasBegun) return '';
        const wish = { namespace, name, container: agentContainerOf(pod), tailLines: 200 };
        return ask((api) => api.readNamespacedPodLog(wish));
      },
    };
  },
});

/** The secret comes second, so that the pod can own it and the cluster deletes both together. */
async function createPod(
  { namespace, ask }: Cluster,
  launch: InstanceLaunch<PodOptions>,
): Promise<void> {
  const { id: name, options, agent } = launch;
  const template = podOf(launch);
  const pod = await ask((api) => api.createNamespacedPod({ namespace, body: template }));
  const ownerReferences = [{ apiVersion: 'v1', kind: 'Pod', name, uid: pod.metadata?.uid ?? '' }];
  const stringData = { ...options.env, ...agent.env };
  const body = { metadata: { name, ownerReferences }, immutable: true, stringData };
  await ask((api) => api.createNamespacedSecret({ namespace, body }));
}

function sortOut(error: unknown): never {
  const isLasting =
    error instanceof ClusterRefusal &&
    [400, 401, 403, 404, 422].includes(error.status) &&
    !error.message.includes('exceeded quota');
  throw isLasting ? new CannotStart(error.message) : error;
}
