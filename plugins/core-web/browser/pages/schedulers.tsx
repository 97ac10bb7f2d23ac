import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { BUILDERS, useView } from '../data/use_live.ts';
import { ForceDialog } from '../force/force_dialog.tsx';
import { Action } from '../parts/action.tsx';
import { Icon } from '../parts/icon.tsx';
import { Empty, Heading, Pending, Section } from '../parts/layout.tsx';

export function SchedulersPage(): VNode {
  const view = useView('schedulers', {}, ['schedulers/*/*', ...BUILDERS]);
  const [forcing, setForcing] = useState<string>();
  if (view.data === undefined) return <Pending of={view} />;
  const { schedulers, changeSources } = view.data;
  return (
    <>
      <Heading title="Schedulers" />
      {forcing !== undefined && (
        <ForceDialog name={forcing} onClose={() => setForcing(undefined)} />
      )}
      {schedulers.length === 0 && (
        <Empty>No scheduler is configured, so nothing starts a build.</Empty>
      )}
      <ul class="card rows workers">
        {schedulers.map(({ id, name, type, enabled, master, form }) => (
          <li key={id}>
            <span class="name clip">{name}</span>
            <span>
              <span class={`badge ${enabled ? 'success' : 'warnings'}`}>
                <Icon name={enabled ? 'success' : 'paused'} />
                {enabled ? 'Enabled' : 'Disabled'}
              </span>
            </span>
            <span class="doing">
              {type} {master && <span class="muted">on {master}</span>}
            </span>
            <span class="controls">
              {form && enabled && (
                <button type="button" class="capital" onClick={() => setForcing(name)}>
                  {form.buttonName}
                </button>
              )}
              <Action
                label={enabled ? 'Disable' : 'Enable'}
                title={`${enabled ? 'Disable' : 'Enable'} ${name}`}
                consequence={
                  enabled
                    ? 'It starts no builds until it is enabled, even after a restart.'
                    : 'It starts builds again.'
                }
                verb={`${enabled ? 'Disable' : 'Enable'} the scheduler`}
                path={`schedulers/${id}`}
                method="enable"
                params={{ enabled: !enabled }}
              />
            </span>
          </li>
        ))}
      </ul>
      {changeSources.length > 0 && (
        <Section title="Change sources" total={changeSources.length}>
          <ul class="card rows">
            {changeSources.map(({ id, name, master }) => (
              <li key={id} class="wraps">
                {name} {master && <span class="muted">on {master}</span>}
              </li>
            ))}
          </ul>
        </Section>
      )}
    </>
  );
}
