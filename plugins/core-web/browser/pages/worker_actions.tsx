import type { VNode } from 'preact';
import type { WorkerRow } from '../../wire/rows.ts';
import { Action } from '../parts/action.tsx';

export function WorkerActions(props: { worker: WorkerRow; mayKill?: boolean }): VNode | null {
  const { id, name, state, isPaused, isConnected } = props.worker;
  if (state === 'removed') return null;
  const path = `workers/${id}`;
  return (
    <>
      {isPaused ? (
        <Action
          label="Resume"
          title={`Resume ${name}`}
          consequence="It takes builds again."
          verb="Resume the worker"
          path={path}
          method="unpause"
          params={{}}
        />
      ) : (
        <Action
          label="Pause"
          title={`Pause ${name}`}
          consequence="Its running builds go on. It takes no others until it is resumed."
          verb="Pause the worker"
          path={path}
          method="pause"
        />
      )}
      {isConnected && state !== 'stopping' && (
        <Action
          label="Shut down"
          title={`Shut down ${name}`}
          consequence="It takes no further builds, and its agent exits when the running ones are done."
          verb="Shut it down"
          path={path}
          method="stop"
          params={{}}
          isDrastic
        />
      )}
      {isConnected && props.mayKill && (
        <Action
          label="Shut down now"
          title={`Shut down ${name} now`}
          consequence="Its agent exits at once, in the middle of any builds."
          verb="Shut it down now"
          path={path}
          method="kill"
          params={{}}
          isDrastic
        />
      )}
    </>
  );
}
