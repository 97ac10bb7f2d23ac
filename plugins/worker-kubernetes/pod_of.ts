import type { V1Pod } from '@kubernetes/client-node';
import { CannotStart, type InstanceLaunch } from 'millwright/sdk';
import type { PodOptions } from './options.ts';

export const OWNER_LABEL = 'millwright/owner';
/** Names the agent's container, since a webhook may put others before it. */
export const AGENT_ANNOTATION = 'kubectl.kubernetes.io/default-container';

/** The template, filled in. The variables come from a secret with the pod's name. */
export function podOf({
  id,
  owner,
  workerName,
  options,
  agent,
}: InstanceLaunch<PodOptions>): V1Pod {
  const { metadata, spec } = options.podTemplate;
  const [first, ...others] = spec?.containers ?? [];
  const image = options.image ?? first?.image;
  if (image === undefined) throw new CannotStart('neither image nor podTemplate names an image');
  const name = first?.name ?? 'worker';
  // Kubernetes expands $(NAME) in both, and takes $$ for one dollar sign.
  const literal = (word: string): string => word.split('$').join('$$');
  const container = {
    ...first,
    name,
    image,
    command: options.command.map(literal),
    args: agent.nodeArgs.map(literal),
    envFrom: [...(Array.isArray(first?.envFrom) ? first.envFrom : []), { secretRef: { name: id } }],
  };
  const named = others.map((it, index) => ({ ...it, name: it.name ?? `sidecar-${index + 1}` }));
  return {
    apiVersion: 'v1',
    kind: 'Pod',
    metadata: {
      name: id,
      labels: { ...metadata?.labels, [OWNER_LABEL]: owner },
      annotations: {
        ...metadata?.annotations,
        'millwright/worker': workerName,
        [AGENT_ANNOTATION]: name,
      },
    },
    spec: {
      automountServiceAccountToken: spec?.serviceAccountName !== undefined,
      ...spec,
      restartPolicy: 'Never',
      containers: [container, ...named],
    },
  };
}
