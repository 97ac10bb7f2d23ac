import type { VNode } from 'preact';
import type { Views } from '../../wire/views.ts';
import { BUILDERS, useView, WORKERS } from '../data/use_live.ts';
import { plural, sentence } from '../parts/format.ts';
import { Icon } from '../parts/icon.tsx';
import { Empty, Facts, Heading, Pending, Section } from '../parts/layout.tsx';
import { Ago } from '../parts/times.tsx';

export function SystemPage(): VNode {
  const view = useView('system', {}, [...BUILDERS, ...WORKERS], 5);
  if (view.data === undefined) return <Pending of={view} />;
  const { version, masters, plugins, health } = view.data;
  const troubled = health.filter(({ problem }) => problem !== null);
  const loaded = plugins.filter((plugin) => plugin.loaded);
  return (
    <>
      <Heading title="System" note={`Millwright ${version}`}>
        <a class="button" href="api/v2/openapi.json">
          OpenAPI document
        </a>
      </Heading>
      <Facts
        facts={masters.map(({ name, active, lastActive }) => [
          `Master ${name}`,
          active ? (
            'Active'
          ) : (
            <>
              Stopped, last seen <Ago at={lastActive} />
            </>
          ),
        ])}
      />
      <Section title="Health" total={troubled.length}>
        {troubled.length === 0 && <Empty>Everything is healthy.</Empty>}
        <ul class="card rows">
          {troubled.map(({ kind, name, problem }) => (
            <li key={`${kind} ${name}`} class="wraps">
              <span class="name">
                {sentence(kind)} {name}
              </span>
              <div class="bad">{problem}</div>
            </li>
          ))}
        </ul>
        {[...new Set(health.map(({ kind }) => kind))].map((kind) => (
          <Kind key={kind} kind={kind} members={health.filter((it) => it.kind === kind)} />
        ))}
      </Section>
      <Section title="Loaded plugins" total={loaded.length}>
        <Plugins plugins={loaded} />
        <details>
          <summary>{plural(plugins.length - loaded.length, 'further plugin')}, not in use</summary>
          <Plugins plugins={plugins.filter((plugin) => !plugin.loaded)} />
        </details>
      </Section>
    </>
  );
}

function Kind({ kind, members }: { kind: string; members: Views['system']['health'] }): VNode {
  return (
    <details open={kind === 'service'}>
      <summary>{plural(members.length, kind)}</summary>
      <div class="chips">
        {members.map(({ name, problem }) => (
          <span
            key={name}
            class={`badge ${problem ? 'failure' : 'success'}`}
            title={problem ?? 'healthy'}
          >
            <Icon name={problem ? 'failure' : 'success'} />
            {name}
          </span>
        ))}
      </div>
    </details>
  );
}

function Plugins({ plugins }: Pick<Views['system'], 'plugins'>): VNode {
  return (
    <div class="card scrolls">
      <table>
        <thead>
          <tr>
            <th>Plugin</th>
            <th>Version</th>
            <th class="wide-only">What it does</th>
          </tr>
        </thead>
        <tbody>
          {plugins.map(({ name, version, description }) => (
            <tr key={name}>
              <th scope="row">{name}</th>
              <td>
                <code>{version}</code>
              </td>
              <td class="muted wide-only">{description}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
