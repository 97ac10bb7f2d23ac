import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:https';
import { json } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { machineRoom } from '../../../test/test_support/machines.ts';
import { selfSigned } from '../../../test/test_support/self_signed.ts';

const TOKEN = 'token-of-the-cluster';
const ROUTE = /^\/api\/v1\/namespaces\/ci\/(pods|secrets)(?:\/([\w-]+))?(\/log)?$/;

/** An API server with the namespace `ci`, whose pods are processes of this machine. */
export async function startCluster(context) {
  const { key, cert } = selfSigned(context);
  const boot = machineRoom();
  const cluster = { pods: new Map(), secrets: new Map(), isReachable: true, refusal: undefined };
  const failure = (code, message) => [code, { kind: 'Status', status: 'Failure', code, message }];

  /** Does the scheduler's and the kubelet's work, and returns the pod with its status. */
  function observe(entry) {
    const { pod } = entry;
    const [{ name, image, command, args, envFrom }] = pod.spec.containers;
    const having = (phase, state) => {
      const rest = { imageID: '', ready: false, restartCount: 0 };
      return { ...pod, status: { phase, containerStatuses: [{ name, image, state, ...rest }] } };
    };
    if (pod.spec.nodeSelector !== undefined) {
      const message = "0/3 nodes are available: 3 node(s) didn't match Pod's node selector.";
      const condition = { type: 'PodScheduled', status: 'False', reason: 'Unschedulable', message };
      return { ...pod, status: { phase: 'Pending', conditions: [condition] } };
    }
    if (image.includes('absent')) {
      const message = `failed to resolve reference "${image}": not found`;
      return having('Pending', { waiting: { reason: 'ErrImagePull', message } });
    }
    const secret = cluster.secrets.get(envFrom.at(-1).secretRef.name);
    if (!secret) return having('Pending', { waiting: { reason: 'CreateContainerConfigError' } });
    const words = [...command, ...args].map((word) => word.replaceAll('$$', '$'));
    entry.machine ??= boot(words, secret.stringData);
    const exitCode = entry.machine.status;
    if (exitCode === undefined) return having('Running', { running: {} });
    const terminated = { exitCode, reason: exitCode ? 'Error' : 'Completed' };
    return having(exitCode ? 'Failed' : 'Succeeded', { terminated });
  }

  function create(kind, body) {
    if (cluster.refusal) return failure(...cluster.refusal);
    const { name } = body.metadata;
    if (!/^[a-z0-9-]{1,63}$/.test(name)) return failure(422, 'metadata.name: Invalid value');
    const made = { ...body, metadata: { ...body.metadata, uid: randomUUID() } };
    cluster[kind].set(name, kind === 'pods' ? { pod: made } : made);
    for (const entry of cluster.pods.values()) observe(entry);
    return [201, made];
  }

  async function answer(request) {
    if (request.headers.authorization !== `Bearer ${TOKEN}`) return failure(401, 'Unauthorized');
    const url = new URL(request.url, 'https://localhost');
    const [, kind, name, log] = ROUTE.exec(url.pathname) ?? [];
    if (kind === undefined) return failure(404, 'namespaces not found');
    if (request.method === 'POST') return create(kind, await json(request));
    if (name === undefined) {
      const [label, value] = url.searchParams.get('labelSelector').split('=');
      const own = [...cluster.pods.values()].filter(
        ({ pod }) => pod.metadata.labels[label] === value,
      );
      return [200, { kind: 'PodList', items: own.map(observe) }];
    }
    const entry = cluster.pods.get(name);
    if (entry === undefined) return failure(404, `pods "${name}" not found`);
    if (log) return entry.machine ? [200, entry.machine.output] : failure(400, 'waiting to start');
    if (request.method === 'GET') return [200, observe(entry)];
    await entry.machine?.kill();
    cluster.pods.delete(name);
    for (const [key, { metadata }] of cluster.secrets) {
      const isOwned = metadata.ownerReferences?.some(({ uid }) => uid === entry.pod.metadata.uid);
      if (isOwned) cluster.secrets.delete(key);
    }
    return [200, entry.pod];
  }

  const server = createServer({ key, cert }, async (request, reply) => {
    if (!cluster.isReachable) return request.destroy();
    const [status, body] = await answer(request);
    const isText = typeof body === 'string';
    reply.writeHead(status, { 'content-type': isText ? 'text/plain' : 'application/json' });
    reply.end(isText ? body : JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const kubeConfig = {
    server: `https://127.0.0.1:${server.address().port}`,
    token: TOKEN,
    ca: cert,
  };
  const options = { kubeConfig, namespace: 'ci', pollInterval: 0.05, workdir: 'work' };
  return Object.assign(cluster, { options });
}
