import { EXCEPTION, RETRY, SUCCESS } from 'millwright/sdk';
import {
  configErrors,
  FakeClock,
  latentWorkerContract,
  scratchFolder,
  startMaster,
} from 'millwright/sdk/testing';
import { expect, test } from 'vitest';
import { fateOf } from './fate_of.ts';
import { KubeLatentWorker } from './mod.ts';
import { startCluster } from './test_support/cluster.ts';

const configOf = (options) => ({
  workers: [KubeLatentWorker({ name: 'w', ...options })],
  builders: [
    {
      name: 'b',
      workerNames: ['w'],
      maxRetries: 1,
      steps: [{ type: 'ShellCommand', command: 'true' }],
    },
  ],
});
const firstBuild = (master) =>
  master.until(async () => (await master.store.get('builds', 1))?.complete && master.report(1));

latentWorkerContract('KubeLatentWorker', async (context) => {
  const cluster = await startCluster(context);
  return {
    make: (options, { flavour, command, image }) =>
      KubeLatentWorker({
        ...options,
        ...cluster.options,
        image,
        command,
        env: { FLAVOUR: flavour },
      }),
    instances: async () => [...new Set([...cluster.pods.keys(), ...cluster.secrets.keys()])],
    kill: (id) => cluster.pods.get(id).machine.kill(),
    setReachable: (isReachable) => void Object.assign(cluster, { isReachable }),
  };
});

test('fills in a template, with the password in a secret, from a kubeconfig file', async (context) => {
  const cluster = await startCluster(context);
  const { server, token, ca } = cluster.options.kubeConfig;
  const file = {
    clusters: [{ name: 'c', cluster: { server, 'certificate-authority': 'ca.pem' } }],
    users: [{ name: 'u', user: { token } }],
    contexts: [{ name: 'lab', context: { cluster: 'c', user: 'u', namespace: 'ci' } }],
  };
  const basedir = scratchFolder({ kubeconfig: JSON.stringify(file), 'ca.pem': ca });
  const resources = { limits: { memory: { type: 'Property', name: 'memory' } } };
  const database = { name: 'database', image: 'postgres' };
  const podTemplate = {
    metadata: { labels: { team: 'compilers' } },
    spec: { restartPolicy: 'Always', containers: [{ image: 'node', resources }, database] },
  };
  const kubeConfig = { path: 'kubeconfig', context: 'lab' };
  const options = { kubeConfig, podTemplate, workdir: 'work', buildWaitTimeout: 60 };
  const master = await startMaster(configOf(options), { basedir });
  expect((await master.build('b', { properties: { memory: '2Gi' } })).result).toBe(SUCCESS);
  const [[{ pod }], [{ stringData }]] = [cluster.pods.values(), cluster.secrets.values()];
  expect(pod.metadata.labels.team).toBe('compilers');
  expect(pod.spec).toMatchObject({
    restartPolicy: 'Never',
    automountServiceAccountToken: false,
    containers: [{ name: 'worker', resources: { limits: { memory: '2Gi' } } }, database],
  });
  expect(JSON.stringify(pod)).not.toContain(stringData.MILLWRIGHT_WORKER_PASSWORD);
});

test('says why a pod cannot be scheduled, while it waits and when it gives up', async (context) => {
  const [cluster, clock] = [await startCluster(context), new FakeClock()];
  const podTemplate = { spec: { nodeSelector: { gpu: 'yes' } } };
  const options = { ...cluster.options, image: 'node', podTemplate, missingTimeout: 9000 };
  const master = await startMaster(configOf(options), { clock });
  await master.request('b');
  const reason = 'the pod cannot be scheduled: 0/3 nodes are available';
  async function log() {
    // Lines are stored a moment after they are written.
    await clock.advance(1);
    return (await master.report(1)).steps[0]?.logs.stdio;
  }
  await expect.poll(log).toContain(reason);
  await clock.advance(9000);
  expect((await firstBuild(master)).summary).toContain(`within 9000 s (${reason}`);
  expect(cluster.pods.size).toBe(0);
});

test.for([
  [403, 'pods "p" is forbidden: exceeded quota: compute', RETRY],
  [429, 'Too many requests', RETRY],
  [403, 'pods is forbidden: User "ci" cannot create resource "pods"', EXCEPTION],
  [422, 'Pod "p" is invalid: spec.containers[0].resources', EXCEPTION],
])('shows the refusal %i %s', async ([status, message, result], context) => {
  const cluster = await startCluster(context);
  cluster.refusal = [status, message];
  const master = await startMaster(configOf({ ...cluster.options, image: 'node' }));
  await master.request('b');
  const build = await firstBuild(master);
  expect(build.result).toBe(result);
  expect(build.summary).toContain(`the cluster answered ${status}: ${message}`);
});

test('tells the ends of a pod from its waits', () => {
  const having = (state, name = 'worker', phase = 'Pending') =>
    fateOf({ status: { phase, containerStatuses: [{ name, image: 'i', state }] } });
  expect(having({ waiting: { reason: 'ErrImagePull', message: 'i/o timeout' } }).kind).toBe(
    'alive',
  );
  expect(having({ waiting: { reason: 'InvalidImageName' } }).kind).toBe('hopeless');
  expect(having({ terminated: { exitCode: 1 } }, 'sidecar', 'Running').kind).toBe('alive');
  expect(having({ terminated: { exitCode: 137, reason: 'OOMKilled' } })).toEqual({
    kind: 'ended',
    words: 'the container worker exited with status 137: OOMKilled',
  });
  const evicted = { status: { phase: 'Failed', reason: 'Evicted', message: 'low on memory' } };
  expect(fateOf(evicted).words).toBe('the pod has ended: Evicted: low on memory');
});

test('wants an image', async () => {
  expect(await configErrors(configOf({ kubeConfig: { path: 'none' } }))).toEqual([
    'workers[0].image: is required, unless the first container of podTemplate has one',
  ]);
});
