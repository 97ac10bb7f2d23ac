import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { builderUrl, buildUrl, replace, requestUrl } from '../data/route.ts';
import { BUILDS, REQUESTS, STEPS, useView, WORKERS } from '../data/use_live.ts';
import { BuildList } from '../parts/build_list.tsx';
import { Pager } from '../parts/filters.tsx';
import { plural, sentence } from '../parts/format.ts';
import { PropertyTable, Stamps } from '../parts/inputs.tsx';
import { Empty, Facts, Heading, Pending, Section } from '../parts/layout.tsx';
import { CancelRequest, RequestList } from '../parts/request_list.tsx';
import { Badge } from '../parts/status.tsx';
import { Ago } from '../parts/times.tsx';

/** Some reasons to wait, such as a lock, come and go with no event. */
const REASONS_INTERVAL = 5;

export function QueuePage({ query }: { query: URLSearchParams }): VNode {
  const wanted = { offset: query.get('offset'), builder: query.get('builder') };
  const view = useView('queue', wanted, [...REQUESTS, ...WORKERS], REASONS_INTERVAL);
  if (view.data === undefined) return <Pending of={view} />;
  const { rows, total } = view.data;
  const scope = wanted.builder ? ` for ${rows[0]?.builder.name ?? 'this builder'}` : '';
  return (
    <>
      <Heading
        title="Queue"
        note={total > 0 && `${plural(total, 'request')}${scope}, by priority and age.`}
      >
        {wanted.builder && (
          <a class="button" href="#/pendingbuildrequests">
            All builders
          </a>
        )}
      </Heading>
      {total === 0 && <Empty>Nothing waits{scope}.</Empty>}
      <RequestList requests={rows} />
      <Pager of={view.data} />
    </>
  );
}

export function RequestPage({ query, id }: { query: URLSearchParams; id: string }): VNode {
  const paths = [`buildrequests/${id}/*`, ...BUILDS, ...WORKERS, ...STEPS];
  const view = useView('request', { id }, paths, REASONS_INTERVAL);
  const build = query.get('redirect_to_build') === 'true' ? view.data?.builds.rows[0] : undefined;
  useEffect(() => build && replace(buildUrl(build)), [build]);
  if (view.data === undefined || build !== undefined) return <Pending of={view} />;
  const { request, stamps, properties, builds } = view.data;
  const { builder, buildsetId, collapsedIntoId: heir, waitReasons } = request;
  return (
    <>
      <Heading
        title={`Request ${request.id}`}
        trail={[
          ['Builders', '#/builders'],
          [builder.name, builderUrl(builder.id)],
        ]}
        badge={<Badge status={request.status} />}
        note={request.subject}
      >
        {['waiting', 'running'].includes(request.status) && <CancelRequest request={request} />}
      </Heading>
      <Facts
        facts={[
          ['Submitted', <Ago key="ago" at={request.submittedAt} />],
          ['Priority', String(request.priority)],
          ['Source', <Stamps key="stamps" stamps={stamps} />],
          [
            'Buildset',
            <a key="set" class="link" href={`#/buildsets/${buildsetId}`}>
              {buildsetId}
            </a>,
          ],
          [
            'Merged into',
            heir && (
              <a class="link" href={requestUrl(heir)}>
                Request {heir}
              </a>
            ),
          ],
        ]}
      />
      {waitReasons.length > 0 && (
        <Section title="Why it waits">
          <ul class="card rows">
            {waitReasons.map((reason) => (
              <li key={reason}>{sentence(reason)}</li>
            ))}
          </ul>
        </Section>
      )}
      {builds.total > 0 && (
        <Section title="Builds">
          <BuildList builds={builds.rows} />
        </Section>
      )}
      <Section title="Properties">
        <PropertyTable properties={properties} />
      </Section>
    </>
  );
}
