import type { VNode } from 'preact';
import { BUILDS, REQUESTS, STEPS, useView } from '../data/use_live.ts';
import { BuildList } from '../parts/build_list.tsx';
import { ChangeList } from '../parts/change_list.tsx';
import { Older } from '../parts/filters.tsx';
import { PropertyTable, Stamps } from '../parts/inputs.tsx';
import { Empty, Facts, Heading, Pending, Rest, Section } from '../parts/layout.tsx';
import { RequestList } from '../parts/request_list.tsx';
import { Badge, Sign } from '../parts/status.tsx';
import { Ago, Took } from '../parts/times.tsx';

export function BuildsetsPage({ query }: { query: URLSearchParams }): VNode {
  const view = useView('buildsets', { before: query.get('before') }, ['buildsets/*/*']);
  if (view.data === undefined) return <Pending of={view} />;
  const { rows, older } = view.data;
  return (
    <>
      <Heading title="Buildsets" note="Requests that were made together, for the same sources." />
      {rows.length === 0 && <Empty>Nothing has been asked for yet.</Empty>}
      <ul class="card rows builds numbered">
        {rows.map((buildset) => (
          <li key={buildset.id}>
            <Sign status={buildset.status} />
            <a class="name whole-row" href={`#/buildsets/${buildset.id}`}>
              {buildset.id}
            </a>
            <div class="what clip">{buildset.subject}</div>
            <div class="state muted clip">
              {buildset.scheduler && `${buildset.scheduler} · `}
              <Ago at={buildset.startedAt} />
            </div>
            <div class="when">
              <Took span={buildset} />
            </div>
          </li>
        ))}
      </ul>
      <Older older={older} />
    </>
  );
}

export function BuildsetPage({ id }: { id: string }): VNode {
  const view = useView(
    'buildset',
    { id },
    [`buildsets/${id}/*`, ...BUILDS, ...REQUESTS, ...STEPS],
    10,
  );
  if (view.data === undefined) return <Pending of={view} />;
  const { buildset, stamps, properties, changes, builds, unbuilt } = view.data;
  return (
    <>
      <Heading
        title={`Buildset ${buildset.id}`}
        trail={[['Buildsets', '#/buildsets']]}
        badge={<Badge status={buildset.status} />}
        note={buildset.reason}
      />
      <Facts
        facts={[
          ['Submitted', <Ago key="ago" at={buildset.startedAt} />],
          ['Duration', <Took key="took" span={buildset} />],
          ['Scheduler', buildset.scheduler],
          ['Source', <Stamps key="stamps" stamps={stamps} />],
          ['Trust', buildset.untrusted && 'Untrusted: it gets no secrets'],
        ]}
      />
      <Section title="Builds" total={builds.total}>
        <BuildList builds={builds.rows} shared="source" />
        <Rest of={builds} />
        <RequestList requests={unbuilt.rows} />
        <Rest of={unbuilt} />
      </Section>
      {changes.total > 0 && (
        <Section title="Changes" total={changes.total}>
          <ChangeList changes={changes.rows} />
          <Rest of={changes} />
        </Section>
      )}
      <Section title="Properties">
        <PropertyTable properties={properties} />
      </Section>
    </>
  );
}
