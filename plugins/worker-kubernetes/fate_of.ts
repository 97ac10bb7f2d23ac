import type { V1Pod } from '@kubernetes/client-node';
import { isHopelessPull } from 'millwright/sdk';
import { AGENT_ANNOTATION } from './pod_of.ts';

/** How a pod stands. `hopeless` is an end that another pod would meet too. */
interface Fate {
  readonly kind: 'alive' | 'ended' | 'hopeless';
  readonly words: string;
}

export function agentContainerOf(pod: V1Pod): string {
  return pod.metadata?.annotations?.[AGENT_ANNOTATION] ?? 'worker';
}

export function fateOf(pod: V1Pod | undefined): Fate {
  const fate = (kind: Fate['kind'], ...parts: (string | undefined)[]): Fate => ({
    kind,
    words: parts.filter(Boolean).join(': '),
  });
  if (pod === undefined) return fate('ended', 'the pod was deleted');
  const { phase, reason, message, conditions = [] } = pod.status ?? {};
  const { containerStatuses = [], initContainerStatuses = [] } = pod.status ?? {};
  const isOver = phase === 'Failed' || phase === 'Succeeded';
  if (isOver && reason) return fate('ended', 'the pod has ended', reason, message);

  const all = [...initContainerStatuses, ...containerStatuses];
  for (const { name, state } of all) {
    const { exitCode, reason, message } = state?.terminated ?? {};
    const counts = name === agentContainerOf(pod) || (isOver && exitCode !== 0);
    if (exitCode === undefined || !counts) continue;
    const kind = message?.includes('executable file not found') ? 'hopeless' : 'ended';
    return fate(kind, `the container ${name} exited with status ${exitCode}`, reason, message);
  }
  if (isOver) return fate('ended', 'the pod has ended');
  if (pod.metadata?.deletionTimestamp) return fate('ended', 'the pod is being deleted');

  const waits = all.flatMap(({ image, state }) =>
    state?.waiting ? { ...state.waiting, image } : [],
  );
  for (const { reason = '', message = '', image } of waits) {
    if (!reason.includes('Image')) continue;
    const isHopeless = /InvalidImageName|NeverPull/.test(reason) || isHopelessPull(message);
    return fate(isHopeless ? 'hopeless' : 'alive', `cannot pull "${image}"`, reason, message);
  }
  const wait = waits.find(({ message }) => message) ?? waits[0];
  if (wait !== undefined) return fate('alive', 'the pod waits', wait.reason, wait.message);
  const stuck = conditions.find(
    ({ type, status }) => type === 'PodScheduled' && status === 'False',
  );
  // An autoscaler may be adding a node, so this is no failure yet.
  if (stuck) return fate('alive', 'the pod cannot be scheduled', stuck.message ?? stuck.reason);
  return fate('alive', `the pod is ${(phase ?? 'pending').toLowerCase()}`);
}
