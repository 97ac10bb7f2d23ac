import type { VNode } from 'preact';
import type { Status, WorkerRow } from '../../wire/rows.ts';
import { sentence } from './format.ts';
import { Icon, type IconName } from './icon.tsx';

const LOOKS: Readonly<Record<WorkerRow['state'], readonly [tone: Status, IconName]>> = {
  busy: ['running', 'running'],
  idle: ['success', 'success'],
  paused: ['warnings', 'paused'],
  stopping: ['warnings', 'waiting'],
  offline: ['cancelled', 'failure'],
  'on demand': ['cancelled', 'waiting'],
  removed: ['cancelled', 'cancelled'],
};

export function WorkerState({ worker: { state } }: { worker: WorkerRow }): VNode {
  const [tone, icon] = LOOKS[state];
  return (
    <span class={`badge ${tone}`}>
      <Icon name={icon} />
      {sentence(state)}
    </span>
  );
}
